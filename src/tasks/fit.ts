import { realpathSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { Reporter } from '../base/progress.js';
import { DerivedFiles } from '../files/derived.js';
import { FolderLock } from '../files/lock.js';
import { RunWriter } from '../files/run-writer.js';
import { holdsRun, isFolder, openSource } from '../files/source.js';
import type { CalibrationResult } from '../base/schema/result.js';
import { openLoadTest, openSameHost } from './fit/open-extras.js';
import type { FitJob } from './shared/analyse.js';
import { checkModelOptions, fitChoices, fitFlags, loadTopology, type ModelOptions } from './shared/model-options.js';
import { openBenchmark, openRun } from './shared/open-run.js';
import { planOutputs, publish } from './shared/publish.js';

export interface FitOptions extends ModelOptions {
  /** Where to write. Default: the run's folder; for `job.zip` or `job.txt`, `job-fit` in the working folder. */
  outputDir?: string;
  /** A folder or a zip with the old tool's load test. */
  saturation?: string;
  /** A run or a ping-pong table that was measured within one host. */
  sameHost?: string;
}

/** Fits a recorded run (a folder, a zip, or a benchmark's table), and writes its settings. Needs no MPI. */
export async function fit(run: string, options: FitOptions = {}): Promise<CalibrationResult> {
  checkModelOptions(options);
  const reporter = new Reporter(options);
  reporter.stage('Reading the run');
  const job = holdsRun(run)
    ? await openRun(await openSource(run), options, reporter)
    : await openBenchmark(run, options, reporter);
  job.topology = await loadTopology(options, job.run.manifest?.pairing === 'far');
  if (options.saturation !== undefined) job.load = await openLoadTest(options.saturation, job.run, reporter);
  if (options.sameHost !== undefined) job.sameHost = await openSameHost(options.sameHost, job, reporter);
  const files = new DerivedFiles(options.outputDir ?? (isFolder(run) ? run : `${parse(run).name}-fit`), job.run.prefix);

  const lock = new FolderLock(reporter);
  try {
    await lock.take(files.folder, files.prefix, '-o');
    return await fitInto(files, run, job, options, reporter);
  } finally {
    lock.release();
  }
}

async function fitInto(
  files: DerivedFiles,
  run: string,
  job: FitJob,
  options: FitOptions,
  reporter: Reporter,
): Promise<CalibrationResult> {
  if (!options.force && isFolder(files.folder) && realpathSync(files.folder) !== realpathSync(run)) {
    new RunWriter(files.folder, files.prefix).assertNoRun(
      "Name another folder with -o, or replace that run's fit with --force.",
    );
  }

  if (resolve(files.folder) !== resolve(run)) job.source = resolve(run);
  const edited = [new DerivedFiles(run, job.run.prefix), files].find((some) => some.state('breakpoints') === 'edited');
  if (edited && options.breakpointsFile === undefined && !options.autoBreakpoints) {
    options = { ...options, breakpointsFile: edited.path('breakpoints') };
    reporter.notice(`Using the edited limits in ${edited.path('breakpoints')} (--auto-breakpoints finds them again).`);
    job.choices = fitChoices(options, job.choices, reporter.warn);
  }
  return publish({ ...job, flags: fitFlags(options) }, planOutputs(files, options, '-o'), reporter);
}
