// Reads a recorded run, and settles the thresholds and the choices to fit it with.
import { parse, posix } from 'node:path';
import { badFile, quote, SmpituneError } from '../../base/errors.js';
import { formatSignedPercent } from '../../base/format.js';
import { MAX_DOCUMENT_BYTES, MAX_TIMINGS_BYTES } from '../../base/limits.js';
import type { Reporter } from '../../base/progress.js';
import { formatThresholds, settleIsend, THRESHOLD_KEYS } from '../../base/protocols.js';
import { samplesOf, type Timing } from '../../base/experiments/timings.js';
import type { MpiName } from '../../base/schema/layouts.js';
import { GIVE_THRESHOLDS, parseLegacy } from '../../files/foreign/legacy-thresholds.js';
import { assertPrefix } from '../../files/names.js';
import { chooseStem, findStems, readRun, type Run } from '../../files/run.js';
import { parseTimings } from '../../files/timings-csv.js';
import { readText, type Source, type TextFile } from '../../files/text.js';
import { likelyThresholds } from '../../fit/steps.js';
import { DEFAULT_OUTLIERS, summarise } from '../../fit/summary.js';
import type { Thresholds, Warning } from '../../base/schema/common.js';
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
import { guessedThreshold } from './open-table.js';

/** A run's folder or zip. */
export async function openRun(source: Source, options: ModelOptions, reporter: Reporter): Promise<FitJob> {
  const named = await loadConfig(options.configFile, reporter.warn);
  const stems = findStems(source);
  // A named config's prefix only chooses among several runs: the files may have been renamed since.
  const stem = chooseStem(source.path, stems, options.prefix ?? (stems.length > 1 ? named.values.prefix : undefined));
  const run = await readRun(source, stem, reporter.warn);
  const isFound = options.configFile === undefined && !run.manifest;
  const config = isFound ? await discoverConfig(source, run.prefix, reporter) : named;
  const needsOwn = options.eagerThreshold === undefined || options.detachedThreshold === undefined;
  const own = run.manifest?.thresholds ?? (needsOwn ? archivedThresholds(source, stem) : undefined);
  return settle({ path: source.path, run, config, own, ownFirst: isFound }, options, reporter);
}

/** A file with a benchmark's table, or a run's ping-pong file by itself. */
export async function openBenchmark(
  path: string,
  options: TableOptions,
  isLog: boolean,
  reporter: Reporter,
): Promise<FitJob> {
  const file = readText(path, MAX_TIMINGS_BYTES);
  const isOfRun = isPingPongOfRun(file);
  const [stem] = findStems({ names: [parse(path).base] });
  if (stem !== undefined && !/_PingPong\.csv$/i.test(path))
    throw badFile(path, "is one of a run's files.", 'Give its folder.');
  if (isOfRun) reporter.notice("This is a run's ping-pong alone. To fit the other calls too, give its folder.");
  const prefix = options.prefix ?? (isOfRun ? stem : undefined) ?? parse(path).name;
  return openRoundTrips(path, prefix, await pingPongIn(file, isLog, reporter), options, reporter);
}

export type TableOptions = ModelOptions & { mpi?: MpiName };

export async function openRoundTrips(
  path: string,
  prefix: string,
  PingPong: Timing[],
  options: TableOptions,
  reporter: Reporter,
): Promise<FitJob> {
  const config = await loadConfig(options.configFile, reporter.warn);
  const { eagerThreshold = config.values.eager_threshold, detachedThreshold = config.values.detached_threshold } =
    options;
  const isGuessed = eagerThreshold === undefined || detachedThreshold === undefined;
  const guess = isGuessed ? guessedThreshold(PingPong, options.mpi, reporter.warn) : 0;
  const thresholds = {
    eagerThreshold: eagerThreshold ?? Math.min(guess, detachedThreshold ?? guess),
    detachedThreshold: detachedThreshold ?? Math.max(guess, eagerThreshold ?? guess),
  };
  const run = { prefix, manifest: undefined, timings: { PingPong } };
  return { ...settle({ path, run, config }, { ...options, ...thresholds }, reporter), isTable: true, isGuessed };
}

/** With `isLog`, its other tables are read by --on. */
export async function pingPongIn(file: TextFile, isLog: boolean, reporter: Reporter): Promise<Timing[]> {
  if (isPingPongOfRun(file)) return parseTimings(file, 'PingPong', reporter.warn);
  const { parseBenchmark } = await import('../../files/foreign/benchmark.js');
  return parseBenchmark(file, {
    notice: (message) => reporter.notice(message),
    warn: (warning) => (isLog && warning.code === 'unused-table' ? undefined : reporter.warn(warning)),
  });
}

function isPingPongOfRun({ text }: TextFile): boolean {
  return /^\W*MPI_Send\b.*[\r\n]+\W*MPI_Recv\b/im.test(text.slice(0, 10_000));
}

interface Opened {
  path: string;
  run: Run;
  config: ConfigFile;
  /** The thresholds that came with the run, and whether they count before the config's. */
  own?: Thresholds;
  ownFirst?: boolean;
}

function settle({ path, run, config, own, ownFirst }: Opened, options: ModelOptions, reporter: Reporter): FitJob {
  assertPrefix(run.prefix);
  const flags = { asyncSmall: options.eagerThreshold, sendIsDetached: options.detachedThreshold };
  const fromConfig = { asyncSmall: config.values.eager_threshold, sendIsDetached: config.values.detached_threshold };
  const sources = options.autoBreakpoints || ownFirst ? [flags, own, fromConfig] : [flags, fromConfig, own];
  const [asyncSmall, sendIsDetached] = THRESHOLD_KEYS.map(
    (key) => sources.find((some) => some?.[key] !== undefined)?.[key],
  );
  if (asyncSmall === undefined || sendIsDetached === undefined) throw noThresholds(path, run);
  const thresholds = { asyncSmall, sendIsDetached };
  assertOrdered(thresholds);
  if (own && THRESHOLD_KEYS.some((key) => own[key] !== thresholds[key])) {
    reporter.warn({
      code: 'thresholds-overridden',
      message: `The run's own thresholds (${formatThresholds(own)}) are overridden.`,
      remedy: "To use the run's, give no threshold flags, and add --auto-breakpoints if you name a config.",
    });
  }
  const isendThresholds = settleIsend(thresholds, run.manifest, options.isendThreshold);
  return {
    run,
    thresholds,
    isendThresholds,
    choices: fitChoices(withConfig(options, config), run.manifest?.fit ?? {}, reporter.warn),
  };
}

function noThresholds(path: string, { timings }: Run): SmpituneError {
  const jumps = likelyThresholds(summarise(samplesOf(timings, 'roundTrip'), DEFAULT_OUTLIERS, []));
  const places = jumps.map(({ gap, ratio }) => `between ${gap.join(' and ')} B (${formatSignedPercent(ratio - 1)})`);
  const size = jumps[0]?.gap[1];
  const hint =
    size === undefined
      ? "The times show no jump: take the eager limit from the MPI's documentation."
      : `The time jumps ${places.join(', ')}. The largest jump is often the switch: --eager-threshold ${size} --detached-threshold ${size}`;
  return new SmpituneError(
    'input',
    'no-thresholds',
    `${path}: the two thresholds are in neither the run, a config nor the options.`,
    `${GIVE_THRESHOLDS}, or name a config with -f. smpitune find-breakpoints measures them.\n${hint}`,
  );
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
  const { looksLikeConfig, parseConfig } = await import('../../files/foreign/config.js');
  const all = names
    .map((name) => source.read(name, MAX_DOCUMENT_BYTES))
    .filter(looksLikeConfig)
    .map((file) => {
      const warnings: Warning[] = [];
      return { name: file.name, warnings, config: parseConfig(file, (warning) => warnings.push(warning)) };
    });
  const naming = (some: string | undefined): typeof all => all.filter(({ config }) => config.prefix === some);
  const [file, another] = naming(prefix).length > 0 ? naming(prefix) : naming(undefined);
  if (!file) {
    for (const { name, config } of all)
      reporter.notice(`${name} is not used: it names the prefix ${quote(config.prefix ?? '')}.`);
    return NO_CONFIG;
  }
  if (another)
    throw badFile(
      source.path,
      `holds several configs: ${quote(file.name)} and ${quote(another.name)}.`,
      'Choose one with -f.',
    );
  const { breakpoints_file: limitsFile, ...values } = file.config;
  file.warnings.forEach(reporter.warn);
  reporter.notice(
    `Using the config ${file.name}${limitsFile === undefined ? '' : ', with automatic limits (name it with -f to use its breakpoints file)'}.`,
  );
  return { ...NO_CONFIG, values };
}
