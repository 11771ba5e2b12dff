import { SmpituneError } from '../errors.js';
import { DerivedFiles } from '../files/derived.js';
import { parseRecord, readRun } from '../files/run.js';
import { RunWriter } from '../files/run-writer.js';
import { openSource } from '../files/source.js';
import { readText } from '../files/text.js';
import { formatCommand } from '../format.js';
import type { Target } from '../launch/target.js';
import { Execution } from '../measure/execute.js';
import { isFinished } from '../measure/remaining.js';
import { Reporter } from '../progress.js';
import { switchesOf } from '../protocols.js';
import type { CalibrationResult } from '../schema/result.js';
import type { RunRecord } from '../schema/run-record.js';
import type { Timings } from '../timings.js';
import { givenThresholds, runPlace, type CalibrateOptions } from './calibrate-options.js';
import { checkModelOptions, fitChoices, loadConfig } from './model-options.js';
import { planOutputs, publish } from './publish.js';
import { assertSameThresholds, findResumable, resumeTarget } from './resume-run.js';
import { startRun } from './start-run.js';

/** Searches, measures, fits, validates and writes the run's folder. */
export async function calibrate(options: CalibrateOptions = {}): Promise<CalibrationResult> {
  checkModelOptions(options);
  const reporter = new Reporter(options);
  const config = await loadConfig(options.configFile, reporter.warn);
  const { dir, prefix } = options.resume ? findResumable(options, config) : runPlace(options, config);
  const writer = new RunWriter(dir, prefix);
  if (!options.resume && !options.force) writer.assertNoRun();
  let record = options.resume ? await parseRecord(readText(writer.recordPath)) : undefined;
  const choices = fitChoices(options, config, record?.fit ?? {}, reporter.warn);
  const outputs = planOutputs(new DerivedFiles(dir, prefix), options, '-d');
  const reread = async (warn = reporter.warn): ReturnType<typeof readRun> =>
    readRun(await openSource(dir), prefix, warn);

  if (record) {
    assertSameThresholds(record, givenThresholds(options, config));
    if (isFinished(record)) reporter.notice('The run is already complete; fitting it again.');
    else {
      const target = await resumeTarget(record, options, reporter);
      if (writer.repair()) reporter.notice('Dropped a torn last line; it will be measured again.');
      await measure(target, record, (await reread(() => undefined)).timings, writer, dir);
    }
  } else {
    const started = await startRun(options, config, choices, reporter);
    record = started.record;
    // What an earlier run derived would not describe these measurements.
    if (options.force) outputs.files.removeOurs(outputs.kinds);
    writer.create(record, options.force === true);
    await measure(started.target, record, {}, writer, dir);
  }

  // Fitting what is on disk makes this result the same as that of a later `fit`.
  return publish({ run: await reread(), thresholds: record.thresholds, choices }, outputs, options, reporter);
}

async function measure(
  target: Target,
  record: RunRecord,
  timings: Timings,
  writer: RunWriter,
  dir: string,
): Promise<void> {
  const { reporter } = target;
  const resume = `Finished measurements are kept: continue with ${formatCommand(['calibrate', '--resume', '-d', dir])}`;
  reporter.stage(`Measuring into ${dir}`);
  try {
    await new Execution(target, record, switchesOf(record), timings, writer).run();
  } catch (error) {
    if (reporter.signal?.aborted) reporter.notice(resume);
    if (!(error instanceof SmpituneError)) throw error;
    throw new SmpituneError('run', error.code, error.message, `${error.remedy}\n${resume}`, error.lastLines);
  } finally {
    writer.close();
  }
}
