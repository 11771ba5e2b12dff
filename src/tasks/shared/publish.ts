// The end of calibrate and of fit: analyse, validate, and write the derived files.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Reporter } from '../../base/progress.js';
import { finiteThresholds } from '../../base/protocols.js';
import { doubtsAbout } from '../../check/score/doubts.js';
import { formatBreakpoints } from '../../files/breakpoints-file.js';
import type { DerivedFiles } from '../../files/derived.js';
import { DERIVED, type Derived } from '../../files/names.js';
import { formatStoredLogs } from '../../files/stored-logs.js';
import { assertWritable } from '../../files/write.js';
import { formatHostfile, formatOutputXml, formatPlatform, placementOf } from '../../platform/xml/write.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { poorFits } from '../../check/score/poor-fit.js';
import { fixedPartIfAny } from '../../check/simulator/compile.js';
import { refitCommand } from '../../report/wording/commands.js';
import { uncalibratedIn } from '../../report/wording/uncalibrated.js';
import { analyse, logsOf, type FitJob } from './analyse.js';
import { allowForThisMachine, completeInSimgrid, isKnownToLoad } from './complete.js';
import { libraryOf } from '../../check/simulator/engine.js';
import type { ModelOptions } from './model-options.js';

export interface Outputs {
  files: DerivedFiles;
  kinds: Derived[];
  validates: boolean;
  probeDir: string | undefined;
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
    (kind) =>
      !(kind === 'report' && options.report === false) &&
      !(kind === 'breakpoints' && keepsInput) &&
      !(kind === 'library' && options.xml),
  );
  assertWritable(files.folder, folderFlag);
  if (!options.force) files.assertReplaceable(kinds, folderFlag);
  return { files, kinds, validates: options.validate !== false, probeDir: options.probeDir };
}

export async function publish(
  job: FitJob,
  { files, kinds, validates, probeDir }: Outputs,
  reporter: Reporter,
): Promise<CalibrationResult> {
  const result = analyse(job, resolve(files.folder), reporter);
  await allowForThisMachine(result, job.run.manifest?.processor, probeDir, reporter);
  // Only now, when nothing is being timed.
  const options = { probeDir, xml: !kinds.includes('library') };
  let fixedPart = await fixedPartIfAny(options, `, then run: ${refitCommand(result, files.folder)}`, reporter);
  await completeInSimgrid(result, logsOf(job), fixedPart, validates, options, reporter);
  const replacesLibrary = files.state('library') !== 'absent';
  if (fixedPart && replacesLibrary && !(await isKnownToLoad(result, fixedPart, options, reporter)))
    fixedPart = undefined;
  if (!fixedPart && replacesLibrary)
    reporter.notice(`${files.path('library')} is kept as it was, so it has the times of the fit that wrote it.`);
  result.simulateOn = fixedPart ? 'compiled' : 'xml';
  result.uncalibrated = uncalibratedIn(result);
  result.validation.doubts = doubtsAbout(result);
  poorFits(result.validation).forEach(reporter.warn);

  const limits = result.model.curves.roundTrip.segments.slice(1).map(({ fromBytes }) => fromBytes);
  const texts: Record<Derived, string | Uint8Array | undefined> = {
    library: fixedPart && libraryOf(result, fixedPart),
    logs: job.logs?.length ? formatStoredLogs(job.logs, job.table) : undefined,
    result: `${JSON.stringify(result, null, 1)}\n`,
    output: formatOutputXml(result.settings),
    platform: formatPlatform(result.route, result.settings, result.platform),
    hostfile: formatHostfile(placementOf(result)),
    breakpoints: formatBreakpoints(limits, finiteThresholds(result)),
    report: kinds.includes('report')
      ? (await import('../../report/pages/report.js')).renderReport(result, job.run)
      : '',
  };
  reporter.signal?.throwIfAborted();
  files.write(new Map(kinds.flatMap((kind) => (texts[kind] === undefined ? [] : [[kind, texts[kind]]]))));
  return result;
}
