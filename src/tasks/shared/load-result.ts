import { basename, dirname } from 'node:path';
import { MAX_DOCUMENT_BYTES, MAX_MESSAGE_BYTES } from '../../base/limits.js';
import type { Reporter } from '../../base/progress.js';
import { finiteThresholds } from '../../base/protocols.js';
import { DerivedFiles } from '../../files/derived.js';
import { parseJson } from '../../files/json.js';
import { SUFFIXES } from '../../files/names.js';
import { chooseStem, findStems } from '../../files/run.js';
import { holdsRun, isFolder, openSource } from '../../files/source.js';
import { readText } from '../../files/text.js';
import { predict } from '../../fit/line.js';
import { boundedRoundTrip } from '../../fit/rate.js';
import { resultSchema, type CalibrationResult } from '../../base/schema/result.js';
import { formulaFor } from '../../platform/classic/formula.js';
import { loopbackForSelf } from '../../platform/classic/loopback.js';
import {
  namesakeSelectors,
  SELECTOR_SETTINGS,
  unsafeSelectors,
  unsafeSelectorsIn,
} from '../../platform/settings/selectors.js';
import { FLAT_POLLS } from '../../platform/classic/settings.js';
import { CPU_THRESHOLD, HOST_SPEED } from '../../platform/settings/speed.js';
import { without } from '../../platform/settings/syntax.js';
import { formatPlatform } from '../../platform/xml/write.js';
import { analyse } from './analyse.js';
import { openRun } from './open-run.js';
import { refitAdvice, type LoadedResult } from './refit.js';
import { localCpuThreshold } from '../../check/simulator/this-machine.js';
import { tune, type Tuning } from './tune.js';

const WITHIN_ROUNDING = 0.99;

const WHAT = 'the result of a calibration';

/** A result to simulate with on this machine, without what earlier releases got wrong. */
export async function withCurrentSettings(
  loaded: LoadedResult,
  probeDir: string | undefined,
  reporter: Reporter,
): Promise<CalibrationResult> {
  const { result } = loaded;
  const { settings, mpiVersion } = result;
  const remedy = `Safe ones replace them here. ${refitAdvice("Mend the run's own files with", loaded)}`;
  unsafeSelectorsIn(settings, remedy, "The run's platform").forEach(reporter.warn);
  const current = withCurrentMessages(result, reporter);
  // Release 1.1 chose every selector on two ranks, and wrote neither flat polls nor a loopback.
  const dropped = CPU_THRESHOLD in settings ? unsafeSelectors(settings) : SELECTOR_SETTINGS;
  const kept = without(current.settings, dropped);
  const loopback = current.platform.loopback ?? loopbackForSelf(result.model, kept, result.route);
  return {
    ...current,
    platform: { ...current.platform, loopback },
    settings: {
      ...kept,
      ...without(namesakeSelectors(mpiVersion), Object.keys(kept)),
      ...FLAT_POLLS,
      ...(await localCpuThreshold(probeDir, reporter)),
    },
  };
}

/** The path of a run's platform, if its user has edited it. */
export function editedPlatform({ folder, result }: LoadedResult): string | undefined {
  const files = folder === undefined ? undefined : new DerivedFiles(folder, result.prefix);
  const state = files?.state('platform');
  if (!files || state === 'absent' || state === 'ours') return undefined;
  // Without its checksum, it is known only by what the result would give.
  const path = files.path('platform');
  return state === 'edited' || readText(path).text !== formatPlatform(result.route, result.settings, result.platform)
    ? path
    : undefined;
}

export function describeEdit({ folder = '', result }: LoadedResult): string {
  const isKnown = new DerivedFiles(folder, result.prefix).state('platform') === 'edited';
  return isKnown ? 'was edited' : 'was edited or is of an earlier release, which its lost checksum would have told';
}

/** For a command whose output comes from the result alone. */
export async function loadForOutput(
  path: string,
  { prefix, probeDir }: { prefix?: string; probeDir?: string },
  reporter: Reporter,
): Promise<LoadedResult> {
  const loaded = await loadResult(path, prefix, reporter);
  const edited = editedPlatform(loaded);
  if (edited !== undefined) {
    reporter.warn({
      code: 'edit-ignored',
      message: `${edited} ${describeEdit(loaded)}. The output comes from the run's result, and has none of that edit.`,
      remedy: "Make the edit again in the output, or simulate on the run's own platform.",
    });
  }
  return { ...loaded, result: await withCurrentSettings(loaded, probeDir, reporter) };
}

function withCurrentMessages(result: CalibrationResult, reporter: Reporter): CalibrationResult {
  const { model, route, settings, mpiVersion, version } = result;
  const retuned = (): Tuning =>
    tune({ model, thresholds: finiteThresholds(result), route, mpiVersion }, () => undefined);
  // The first release gave nearly all of the one-way time to smpi/os.
  if (!(HOST_SPEED in settings)) {
    reporter.notice(`The settings of smpitune ${version} mispredict exchanges, so they are chosen again from its fit.`);
    return { ...result, ...retuned() };
  }
  const [largest, bound] = [MAX_MESSAGE_BYTES, predict(boundedRoundTrip(model), MAX_MESSAGE_BYTES)];
  if (formulaFor(settings, route)('roundTrip', largest) > WITHIN_ROUNDING * bound) return result;
  reporter.notice(
    `The settings of smpitune ${version} are too fast beyond the measured sizes, so they are chosen again.`,
  );
  return { ...result, settings: { ...settings, ...without(retuned().settings, [HOST_SPEED, ...SELECTOR_SETTINGS]) } };
}

/** The result in a run's folder, in a zip or in a JSON file. A run that has none yet is fitted in memory. */
export async function loadResult(path: string, prefix: string | undefined, reporter: Reporter): Promise<LoadedResult> {
  if (!holdsRun(path)) {
    const result = parseJson(readText(path), resultSchema, WHAT);
    // A saved --json output may lie beside the files of another run.
    return { result, path, folder: basename(path) === result.prefix + SUFFIXES.result ? dirname(path) : undefined };
  }

  const source = await openSource(path);
  const fitted = source.names
    .filter((name) => name.endsWith(SUFFIXES.result) && !name.includes(`${SUFFIXES.sameHost}/`))
    .map((name) => name.slice(0, -SUFFIXES.result.length));
  const stem = chooseStem(
    path,
    [...new Set([...fitted, ...(fitted.length === 0 || prefix ? findStems(source) : [])])],
    prefix,
  );
  if (fitted.includes(stem)) {
    const result = parseJson(source.read(stem + SUFFIXES.result, MAX_DOCUMENT_BYTES), resultSchema, WHAT);
    return { result: { ...result, prefix: stem }, path, folder: isFolder(path) ? path : undefined };
  }
  reporter.notice(`${path} has no result yet, so it is fitted in memory. smpitune fit offers more choices.`);
  return { result: analyse(await openRun(source, { prefix }, reporter), path, reporter), path, folder: undefined };
}
