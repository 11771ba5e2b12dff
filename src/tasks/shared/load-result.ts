import { basename, dirname } from 'node:path';
import { MAX_DOCUMENT_BYTES } from '../../base/limits.js';
import type { Reporter } from '../../core/progress.js';
import { finiteThresholds } from '../../core/protocols.js';
import { parseJson } from '../../files/json.js';
import { SUFFIXES } from '../../files/names.js';
import { chooseStem, findStems } from '../../files/run.js';
import { holdsRun, isFolder, openSource } from '../../files/source.js';
import { readText } from '../../files/text.js';
import { resultSchema, type CalibrationResult } from '../../schema/result.js';
import { loopbackForSelf } from '../../settings/loopback.js';
import { namesakeSelectors, SELECTOR_SETTINGS } from '../../settings/selectors.js';
import { FLAT_POLLS } from '../../settings/settings.js';
import { CPU_THRESHOLD, HOST_SPEED } from '../../settings/speed.js';
import { without } from '../../settings/syntax.js';
import { analyse } from './analyse.js';
import { openRun } from './open-run.js';
import { localCpuThreshold } from './this-machine.js';
import { tune } from './tune.js';

export interface LoadedResult {
  result: CalibrationResult;
  /** The folder that holds its files now, if they are on disk. */
  folder: string | undefined;
}

const WHAT = 'the result of a calibration';

/** A result to simulate with on this machine, without what earlier releases got wrong. */
export async function withCurrentSettings(
  result: CalibrationResult,
  probeDir: string | undefined,
  reporter: Reporter,
): Promise<CalibrationResult> {
  const current = CPU_THRESHOLD in result.settings ? result : upgraded(result, reporter);
  return { ...current, settings: { ...current.settings, ...(await localCpuThreshold(probeDir, reporter)) } };
}

function upgraded(result: CalibrationResult, reporter: Reporter): CalibrationResult {
  const { model, route, settings, platform, mpiVersion, version } = result;
  // The first release gave nearly all of the one-way time to smpi/os.
  if (!(HOST_SPEED in settings)) {
    reporter.notice(`The settings of smpitune ${version} mispredict exchanges, so they are chosen again from its fit.`);
    return { ...result, ...tune({ model, thresholds: finiteThresholds(result), route, mpiVersion }, () => undefined) };
  }
  reporter.notice(
    `The selectors of smpitune ${version} can abort a program, so safe ones replace them. smpitune fit improves its other settings too.`,
  );
  return {
    ...result,
    settings: { ...without(settings, SELECTOR_SETTINGS), ...FLAT_POLLS, ...namesakeSelectors(mpiVersion) },
    platform: { ...platform, loopback: platform.loopback ?? loopbackForSelf(model, settings, route) },
  };
}

/** The result in a run's folder, in a zip or in a JSON file. A run that has none yet is fitted in memory. */
export async function loadResult(path: string, prefix: string | undefined, reporter: Reporter): Promise<LoadedResult> {
  if (!holdsRun(path)) {
    const result = parseJson(readText(path), resultSchema, WHAT);
    // A saved --json output may lie beside the files of another run.
    return { result, folder: basename(path) === result.prefix + SUFFIXES.result ? dirname(path) : undefined };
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
    return { result: { ...result, prefix: stem }, folder: isFolder(path) ? path : undefined };
  }
  reporter.notice(`${path} has no result yet, so it is fitted in memory. smpitune fit offers more choices.`);
  return { result: analyse(await openRun(source, { prefix }, reporter), path, reporter), folder: undefined };
}
