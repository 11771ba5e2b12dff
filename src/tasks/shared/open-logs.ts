// The logs that --on names.
import { join, resolve } from 'node:path';
import { badOption, quote, SmpituneError } from '../../base/errors.js';
import { MAX_CORES, MAX_TIMINGS_BYTES } from '../../base/limits.js';
import { Reporter } from '../../base/progress.js';
import type { Log } from '../../base/schema/layouts.js';
import { ON_FORM } from '../../base/series.js';
import { DerivedFiles } from '../../files/derived.js';
import { isFolder, listFolder } from '../../files/source.js';
import { parseStoredLogs } from '../../files/stored-logs.js';
import { readText } from '../../files/text.js';

/** Benchmarks' logs of a job on so many hosts, with so many ranks on each. */
export interface LogsOn {
  hosts: number;
  ranksPerHost: number;
  /** A folder stands for the files in it. */
  files: string[];
}

/** `pingPongs` are the files whose ping-pong is read. A log that is given twice counts once, with its last layout. */
export async function openLogs(
  on: readonly LogsOn[],
  pingPongs: readonly (string | undefined)[],
  reporter: Reporter,
): Promise<Log[]> {
  if (on.length === 0) return [];
  const { parseLog } = await import('../../files/foreign/log-timings.js');
  const logs = on.flatMap((job) => {
    const { hosts, ranksPerHost, files } = job;
    const isCount = (count: number): boolean => Number.isInteger(count) && count >= 1;
    const paths = files.flatMap(filesIn);
    if (!isCount(hosts) || !isCount(ranksPerHost) || hosts * ranksPerHost < 2 || hosts * ranksPerHost > MAX_CORES)
      throw badOption(`--on ${hosts}x${ranksPerHost} is no layout of 2 to ${MAX_CORES} ranks.`, ON_FORM);
    if (paths.length === 0) throw badOption(`--on ${hosts}x${ranksPerHost} names no log.`, ON_FORM);
    return paths.map((path) => {
      const isRead = pingPongs.some((other) => other !== undefined && resolve(other) === resolve(path));
      return parseLog(readText(path, MAX_TIMINGS_BYTES), job, isRead, reporter.warn);
    });
  });
  if (logs.every(({ tables }) => tables.length === 0))
    throw badOption('The logs of --on have only ping-pongs.', 'Give fit a ping-pong as the run, or with --same-host.');
  return joinedLogs(logs);
}

export function joinedLogs(logs: readonly Log[]): Log[] {
  return [...new Map(logs.map((log) => [log.checksum, log])).values()];
}

export function isAmong(path: string, on: readonly LogsOn[] = []): boolean {
  return on.some(({ files }) => files.flatMap(filesIn).some((file) => resolve(file) === resolve(path)));
}

function filesIn(path: string): string[] {
  if (!isFolder(path)) return [path];
  return listFolder(path).flatMap((name) =>
    name.startsWith('.') || isFolder(join(path, name)) ? [] : join(path, name),
  );
}

export function onFlags(on: readonly LogsOn[] = []): string[] {
  return on.flatMap(({ hosts, ranksPerHost, files }) => [
    '--on',
    `${hosts}x${ranksPerHost}`,
    ...files.map((file) => resolve(file)),
  ]);
}

export function keptLogs(files: DerivedFiles): Log[] {
  return files.state('logs') === 'absent' ? [] : parseStoredLogs(readText(files.path('logs'))).logs;
}

/** The logs that a folder keeps may be nowhere else by now. */
export function assertKeepsLogs(files: DerivedFiles, logs: readonly Log[], flag: string): void {
  const lost = keptLogs(files).find(({ checksum }) => !logs.some((log) => log.checksum === checksum));
  if (!lost) return;
  throw new SmpituneError(
    'input',
    'would-overwrite',
    `${files.path('logs')} has the timings of ${quote(lost.name)}, which this fit lacks.`,
    `To keep them, fit that folder itself. Or name another with ${flag}, or replace them with --force.`,
  );
}
