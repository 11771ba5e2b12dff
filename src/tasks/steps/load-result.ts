import { basename, dirname } from 'node:path';
import { MAX_DOCUMENT_BYTES } from '../../base/limits.js';
import type { Reporter } from '../../core/progress.js';
import { switchesOf } from '../../core/protocols.js';
import { parseJson } from '../../files/json.js';
import { SUFFIXES } from '../../files/names.js';
import { chooseStem, findStems } from '../../files/run.js';
import { holdsRun, isFolder, openSource } from '../../files/source.js';
import { readText } from '../../files/text.js';
import { resultSchema, type CalibrationResult } from '../../schema/result.js';
import { HOST_SPEED } from '../../settings/speed.js';
import { analyse } from './analyse.js';
import { openRun } from './open-run.js';
import { tune } from './tune.js';

export interface LoadedResult {
  result: CalibrationResult;
  /** The folder that holds its files now, if they are on disk. */
  folder: string | undefined;
}

const WHAT = 'the result of a calibration';

/** The first release gave nearly all of the one-way time to smpi/os, so its settings are chosen again from its curves. */
export function withCurrentSettings(result: CalibrationResult, reporter: Reporter): CalibrationResult {
  if (HOST_SPEED in result.settings) return result;
  reporter.notice(
    `The settings of smpitune ${result.version} mispredict exchanges, so they are chosen again from its fit.`,
  );
  return {
    ...result,
    ...tune({ model: result.model, switches: switchesOf(result), route: result.route }, () => undefined),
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
