import { existsSync } from 'node:fs';
import { sum } from 'simple-statistics';
import { SmpituneError } from '../base/errors.js';
import { flagsOf, formatCommand } from '../base/format.js';
import { at } from '../base/lists.js';
import { Reporter, type Warn } from '../base/progress.js';
import type { Timings } from '../base/experiments/timings.js';
import { settleIsend } from '../base/protocols.js';
import { FolderLock } from '../files/lock.js';
import { DEFAULT_PREFIX } from '../files/names.js';
import { dropReplaced, replacedFolder, setAside } from '../files/replaced.js';
import type { RunWriter } from '../files/run-writer.js';
import { readRun, type Run } from '../files/run.js';
import { openSource } from '../files/source.js';
import { Execution } from '../measure/execute.js';
import { plannedSecondsLeft } from '../measure/remaining.js';
import type { CalibrationResult } from '../base/schema/result.js';
import type { CalibrateOptions } from './calibrate/options.js';
import { resolveCalibration, type Calibration } from './calibrate/resolve-options.js';
import { resumeRun } from './calibrate/resume-run.js';
import { startRun, type Part } from './calibrate/start-run.js';
import { fitFlags } from './shared/model-options.js';
import { assertKeepsLogs, keptLogs } from './shared/open-logs.js';
import { publish } from './shared/publish.js';

/** Searches, measures, fits, validates and writes the run's folder. */
export async function calibrate(options: CalibrateOptions = {}): Promise<CalibrationResult> {
  const reporter = new Reporter(options);
  const lock = new FolderLock(reporter);
  try {
    return await calibrateAs(await resolveCalibration(options, reporter.warn, lock), options, reporter);
  } finally {
    lock.release();
  }
}

async function calibrateAs(
  calibration: Calibration,
  options: CalibrateOptions,
  reporter: Reporter,
): Promise<CalibrationResult> {
  const { dir, prefix, writers, replaces, work, choices, topology, outputs } = calibration;
  if (!('recorded' in work) && !options.force) assertKeepsLogs(outputs.files, [], '-d');
  const logs = 'recorded' in work ? keptLogs(outputs.files) : [];
  const parts =
    'recorded' in work
      ? await resumeRun(work.recorded, calibration, reporter)
      : await startRun(work, calibration, reporter);
  const read = async (warn: Warn): Promise<Run> => readRun(await openSource(dir), prefix, warn);
  if (!('recorded' in work)) {
    if (replaces) setAside(outputs.files);
    parts.forEach(({ manifest }, index) => at(writers, index).create(manifest));
  }

  const resume = `Finished measurements are kept: continue with ${formatCommand(['smpitune', 'calibrate', '--resume', '-d', dir, ...flagsOf({ '-p': prefix !== DEFAULT_PREFIX && prefix })])}`;
  try {
    if (parts.some(({ target }) => target)) {
      if (writers.filter((writer) => writer.repair()).length > 0)
        reporter.notice('Dropped a torn last line; it will be measured again.');
      const run = await read(() => undefined);
      reporter.stage(`Measuring into ${dir}`);
      await measure(parts, [run.timings, run.sameHost?.timings ?? {}], writers, reporter);
    }
    // Fitting what is on disk makes this result the same as that of a later `fit`.
    const { manifest } = at(parts, 0);
    const isendThresholds = settleIsend(manifest.thresholds, manifest, calibration.given.isend);
    const job = { run: await read(reporter.warn), thresholds: manifest.thresholds, isendThresholds, choices, topology };
    const result = await publish(
      { ...job, logs, flags: 'recorded' in work ? fitFlags(options) : [] },
      outputs,
      reporter,
    );
    dropReplaced(outputs.files);
    return result;
  } catch (error) {
    const earlier = replacedFolder(outputs.files);
    if (existsSync(earlier))
      reporter.notice(`Until this run is whole, the one that it replaces is kept in ${earlier}.`);
    if (reporter.signal?.aborted) reporter.notice(resume);
    if (!(error instanceof SmpituneError) || error.kind === 'input') throw error;
    throw error.withAdvice(resume);
  }
}

/** One part after the other, with one progress. */
async function measure(
  parts: readonly Part[],
  timings: Timings[],
  writers: RunWriter[],
  reporter: Reporter,
): Promise<void> {
  const planned = parts.map(({ manifest }) => plannedSecondsLeft(manifest));
  for (const [index, { manifest, target }] of parts.entries()) {
    const [before, after] = [sum(planned.slice(0, index)), sum(planned.slice(index + 1))];
    const onProgress = (fraction: number, secondsLeft: number): void =>
      reporter.progress('measuring', (before + fraction * at(planned, index)) / sum(planned), secondsLeft + after);
    const writer = at(writers, index);
    if (target)
      await new Execution(target, manifest, at(timings, index), writer, onProgress).run().finally(() => writer.close());
  }
}
