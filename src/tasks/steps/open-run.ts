// Reads a recorded run, and settles the thresholds and the choices to fit it with.
import { posix } from 'node:path';
import { badFile, quote, SmpituneError } from '../../base/errors.js';
import { MAX_DOCUMENT_BYTES } from '../../base/limits.js';
import { Reporter } from '../../core/progress.js';
import { formatThresholds, THRESHOLD_KEYS } from '../../core/protocols.js';
import { GIVE_THRESHOLDS, parseLegacy } from '../../files/legacy-thresholds.js';
import { assertPrefix } from '../../files/names.js';
import { chooseStem, findStems, readRun } from '../../files/run.js';
import type { Source } from '../../files/text.js';
import type { Thresholds } from '../../schema/common.js';
import type { FitJob } from './analyse.js';
import {
  assertOrdered,
  fitChoices,
  loadConfig,
  NO_CONFIG,
  withConfig,
  type ConfigFile,
  type ModelOptions,
} from './model-options.js';

export async function openRun(source: Source, options: ModelOptions, reporter: Reporter): Promise<FitJob> {
  const named = await loadConfig(options.configFile, reporter.warn);
  const stems = findStems(source);
  // A config's prefix only chooses among several runs: the files may have been renamed since.
  const stem = chooseStem(source.path, stems, options.prefix ?? (stems.length > 1 ? named.values.prefix : undefined));
  const run = await readRun(source, stem, reporter.warn);
  assertPrefix(run.prefix);
  const looksAround = options.configFile === undefined && !run.record;
  const config = looksAround ? await discoverConfig(source, run.prefix, reporter) : named;

  const flags = { asyncSmall: options.eagerThreshold, sendIsDetached: options.detachedThreshold };
  const fromConfig = { asyncSmall: config.values.eager_threshold, sendIsDetached: config.values.detached_threshold };
  const needsOwn = THRESHOLD_KEYS.some((key) => flags[key] === undefined);
  const own = run.record?.thresholds ?? (needsOwn ? archivedThresholds(source, stem) : undefined);
  const sources = options.autoBreakpoints || looksAround ? [flags, own, fromConfig] : [flags, fromConfig, own];
  const [asyncSmall, sendIsDetached] = THRESHOLD_KEYS.map(
    (key) => sources.find((some) => some?.[key] !== undefined)?.[key],
  );
  if (asyncSmall === undefined || sendIsDetached === undefined) {
    const message = `${source.path}: the two thresholds are in neither the run, a config nor the options.`;
    throw new SmpituneError(
      'input',
      'no-thresholds',
      message,
      `${GIVE_THRESHOLDS}, or name a config with -f. find-breakpoints measures them.`,
    );
  }
  const thresholds = { asyncSmall, sendIsDetached };
  assertOrdered(thresholds);
  if (own && THRESHOLD_KEYS.some((key) => own[key] !== thresholds[key])) {
    reporter.warn({
      code: 'thresholds-overridden',
      message: `The run's own thresholds (${formatThresholds(own)}) are overridden.`,
      remedy: "To use the run's, give no threshold flags, and add --auto-breakpoints if you name a config.",
    });
  }
  return { run, thresholds, choices: fitChoices(withConfig(options, config), run.record?.fit ?? {}, reporter.warn) };
}

/** peanut keeps the old script's output in a file named `breakpoints`. The one nearest to the timings counts. */
function archivedThresholds(source: Source, stem: string): Thresholds | undefined {
  const name = source.names
    .filter((found) => /(^|\/)breakpoints$/i.test(found) && stem.startsWith(found.slice(0, -'breakpoints'.length)))
    .sort((a, b) => b.length - a.length)[0];
  return name === undefined ? undefined : parseLegacy(source.read(name, MAX_DOCUMENT_BYTES));
}

/** An old run usually lies beside its config. Its limits were placed by eye, so they are used only on request. */
async function discoverConfig(source: Source, prefix: string, reporter: Reporter): Promise<ConfigFile> {
  const names = source.names.filter((name) => /\.xml$/i.test(name) && !posix.basename(name).startsWith('.'));
  if (names.length === 0) return NO_CONFIG;
  const { looksLikeConfig, parseConfig } = await import('../../files/config.js');
  const all = names.map((name) => source.read(name, MAX_DOCUMENT_BYTES)).filter(looksLikeConfig);
  const prefixes = all.map((file) => parseConfig(file, new Reporter().warn).prefix);
  const matching = all.filter((_, index) => prefixes[index] === prefix);
  const [file, another] = matching.length > 0 ? matching : all;
  if (!file) return NO_CONFIG;
  if (another)
    throw badFile(
      source.path,
      `holds several configs: ${quote(file.name)} and ${quote(another.name)}.`,
      'Choose one with -f.',
    );
  const { breakpoints_file: limitsFile, ...values } = parseConfig(file, reporter.warn);
  reporter.notice(
    `Using the config ${file.name}${limitsFile === undefined ? '' : ', with automatic limits (name it with -f to use its breakpoints file)'}.`,
  );
  return { ...NO_CONFIG, values };
}
