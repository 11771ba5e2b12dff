import { realpathSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { flagsOf } from '../base/format.js';
import { Reporter } from '../base/progress.js';
import { DerivedFiles } from '../files/derived.js';
import { FolderLock } from '../files/lock.js';
import { RunWriter } from '../files/run-writer.js';
import { isFolder } from '../files/source.js';
import type { CalibrationResult } from '../base/schema/result.js';
import { openInput } from './fit/open-input.js';
import type { FitJob } from './shared/analyse.js';
import { checkModelOptions, fitChoices, fitFlags } from './shared/model-options.js';
import { assertKeepsLogs, onFlags } from './shared/open-logs.js';
import { planOutputs, publish } from './shared/publish.js';

import type { FitOptions } from './fit/options.js';

export type { FitOptions };

/** Fits a recorded run (a folder, a zip, or a benchmark's table), and writes its settings. Needs no MPI. */
export async function fit(run: string, options: FitOptions = {}): Promise<CalibrationResult> {
  checkModelOptions(options);
  const reporter = new Reporter(options);
  reporter.stage('Reading the run');
  const job = await openInput(run, options, reporter);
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

  if (!options.force) assertKeepsLogs(files, job.logs ?? [], '-o');
  if (resolve(files.folder) !== resolve(run)) job.source = resolve(run);
  const edited = [new DerivedFiles(run, job.run.prefix), files].find((some) => some.state('breakpoints') === 'edited');
  if (edited && options.breakpointsFile === undefined && !options.autoBreakpoints) {
    options = { ...options, breakpointsFile: edited.path('breakpoints') };
    reporter.notice(`Using the edited limits in ${edited.path('breakpoints')} (--auto-breakpoints finds them again).`);
    job.choices = fitChoices(options, job.choices, reporter.warn);
  }
  const flags = [...fitFlags(options), ...flagsOf({ '--mpi': options.mpi }), ...onFlags(options.on)];
  return publish({ ...job, flags }, planOutputs(files, options, '-o'), reporter);
}
