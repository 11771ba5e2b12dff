// The end of calibrate and of fit: analyse, validate, and write the derived files.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../core/progress.js';
import { switchesOf } from '../../core/protocols.js';
import { formatBreakpoints } from '../../files/breakpoints-file.js';
import type { DerivedFiles } from '../../files/derived.js';
import { DERIVED, type Derived } from '../../files/names.js';
import { assertWritable } from '../../files/write.js';
import { findProgram } from '../../launch/find-command.js';
import { formatOutputXml, formatPlatform, HOSTFILE } from '../../platform/write.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { SimulatorOptions } from '../../simulator/simulate.js';
import { analyse, type FitJob } from './analyse.js';
import type { ModelOptions } from './model-options.js';

export interface Outputs {
  files: DerivedFiles;
  kinds: Derived[];
  /** How to start SimGrid; undefined if the user wants no check. */
  simulator: SimulatorOptions | undefined;
}

/** Decides which files will be written, and refuses now, before the work, if one may not be. */
export function planOutputs(
  files: DerivedFiles,
  options: ModelOptions & { probeDir?: string },
  folderFlag: string,
): Outputs {
  // The breakpoints file that a fit reads is the user's, and stays as it is.
  const keepsInput =
    options.breakpointsFile !== undefined &&
    ['edited', 'foreign'].includes(files.state('breakpoints')) &&
    realpathSync(options.breakpointsFile) === realpathSync(files.path('breakpoints'));
  const kinds = DERIVED.filter(
    (kind) => !(kind === 'report' && options.report === false) && !(kind === 'breakpoints' && keepsInput),
  );
  assertWritable(files.folder, folderFlag);
  if (!options.force) files.assertReplaceable(kinds, folderFlag);
  return { files, kinds, simulator: options.validate === false ? undefined : { probeDir: options.probeDir } };
}

export async function publish(
  job: FitJob,
  { files, kinds, simulator }: Outputs,
  reporter: Reporter,
): Promise<CalibrationResult> {
  const result = analyse(job, resolve(files.folder), reporter);
  const platform = formatPlatform(result.route, result.settings);
  if (simulator) await tryInSimgrid(result, platform, simulator, reporter);

  const limits = result.model.curves.roundTrip.segments.slice(1).map(({ fromBytes }) => fromBytes);
  const texts: Record<Derived, string> = {
    result: `${JSON.stringify(result, null, 1)}\n`,
    output: formatOutputXml(result.settings),
    platform,
    hostfile: HOSTFILE,
    breakpoints: formatBreakpoints(limits, switchesOf(result)),
    report: kinds.includes('report') ? (await import('../../report/report.js')).renderReport(result, job.run) : '',
  };
  reporter.signal?.throwIfAborted();
  files.write(new Map(kinds.map((kind) => [kind, texts[kind]])));
  return result;
}

/** A SimGrid that is missing or broken costs the check, not the fit. */
async function tryInSimgrid(
  result: CalibrationResult,
  platform: string,
  simulator: SimulatorOptions,
  reporter: Reporter,
): Promise<void> {
  if (findProgram('smpirun') === undefined) {
    reporter.notice(
      "smpirun was not found, so the errors are the formula's prediction. Run smpitune validate where SimGrid is.",
    );
    return;
  }
  const { checkInSimgrid } = await import('./check-in-simgrid.js');
  try {
    result.validation = await checkInSimgrid(result, { platform }, simulator, reporter);
  } catch (error) {
    if (!(error instanceof SmpituneError)) throw error;
    reporter.warn({
      code: 'validation-failed',
      message: `The check in SimGrid failed, so the errors are the formula's prediction. ${error.message}`,
      remedy: 'Run smpitune validate on the result for the details.',
    });
  }
}
