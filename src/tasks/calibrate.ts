import { SmpituneError } from '../base/errors.js';
import { formatCommand } from '../base/format.js';
import { Reporter, type Warn } from '../core/progress.js';
import { switchesOf } from '../core/protocols.js';
import { readRun, type Run } from '../files/run.js';
import { openSource } from '../files/source.js';
import { Execution } from '../measure/execute.js';
import type { CalibrationResult } from '../schema/result.js';
import type { CalibrateOptions } from './steps/calibrate-options.js';
import { publish } from './steps/publish.js';
import { resolveCalibration } from './steps/resolve-calibration.js';
import { resumeRun } from './steps/resume-run.js';
import { startRun } from './steps/start-run.js';

/** Searches, measures, fits, validates and writes the run's folder. */
export async function calibrate(options: CalibrateOptions = {}): Promise<CalibrationResult> {
  const reporter = new Reporter(options);
  const calibration = await resolveCalibration(options, reporter.warn);
  const { dir, prefix, writer, replaces, work, choices, outputs } = calibration;
  const { record, target } =
    'recorded' in work
      ? await resumeRun(work.recorded, calibration, reporter)
      : await startRun(work, calibration, reporter);
  const read = async (warn: Warn): Promise<Run> => readRun(await openSource(dir), prefix, warn);
  if (!('recorded' in work)) {
    // What an earlier run derived would not describe these measurements.
    if (replaces) outputs.files.removeOurs(outputs.kinds);
    writer.create(record, replaces);
  }

  const resume = `Finished measurements are kept: continue with ${formatCommand(['calibrate', '--resume', '-d', dir])}`;
  try {
    if (target) {
      if (writer.repair()) reporter.notice('Dropped a torn last line; it will be measured again.');
      const { timings } = await read(() => undefined);
      reporter.stage(`Measuring into ${dir}`);
      await new Execution(target, record, switchesOf(record), timings, writer).run().finally(() => writer.close());
    }
    // Fitting what is on disk makes this result the same as that of a later `fit`.
    const job = { run: await read(reporter.warn), thresholds: record.thresholds, choices };
    return await publish(job, outputs, reporter);
  } catch (error) {
    if (reporter.signal?.aborted) reporter.notice(resume);
    if (!(error instanceof SmpituneError) || error.kind === 'input') throw error;
    throw error.withAdvice(resume);
  }
}
