import { isAbsolute, join } from 'node:path';
import { badOption, quote } from '../base/errors.js';
import { describeIsendOnXml } from '../measure/search/warnings.js';
import { formatSource } from '../platform/compiled/source.js';
import { exportedTables } from '../platform/compiled/tables.js';
import { Reporter, type TaskOptions } from '../base/progress.js';
import { SUFFIXES } from '../files/names.js';
import { writeOutput } from '../files/output.js';
import { EXPORT_FORMATS } from '../platform/settings/formats.js';
import { describeLinearReductions } from '../platform/settings/selectors.js';
import { buildCommand } from '../platform/xml/user-platform.js';
import type { Warning } from '../base/schema/common.js';
import type { Route } from '../base/schema/platform.js';
import type { CalibrationResult } from '../base/schema/result.js';
import { describeRoute } from '../platform/links/nominal.js';
import { formatSpeed } from '../platform/settings/speed.js';
import { formatConfig, formatFlags, type Settings } from '../platform/settings/syntax.js';
import { placementOf } from '../platform/xml/write.js';
import { simulateCommand } from '../report/wording/commands.js';
import { requireSpread } from './export/require-spread.js';
import { loadForOutput } from './shared/load-result.js';
import type { ModelOptions } from './shared/model-options.js';

export interface ExportOptions extends TaskOptions, Pick<ModelOptions, 'prefix' | 'force'> {
  /** Flags for smpirun, a <config>, or the source of a C++ platform. */
  format: (typeof EXPORT_FORMATS)[number];
  /** For C++: draw each message's time from the measured spread. */
  noise?: boolean;
  /** A file to write the text to. */
  output?: string;
}

export interface ExportResult {
  format: 1;
  text: string;
  output: string | null;
  /** What the factors are relative to. */
  route: Route;
  settings: Settings;
  /** For C++: the shell's lines that build the platform and simulate on it. */
  commands: string[];
  warnings: Warning[];
}

/** The run's settings, for a platform that is kept elsewhere; or a whole C++ platform. */
export async function exportRun(run: string, options: ExportOptions): Promise<ExportResult> {
  const { format, output, noise = false } = options;
  if (!EXPORT_FORMATS.includes(format))
    throw badOption(`The format is ${quote(format)}.`, `Give --format one of ${EXPORT_FORMATS.join(', ')}.`);
  if (noise && format !== 'cpp')
    throw badOption('Only a C++ platform can have noise.', 'Give --format cpp, or leave out --noise.');
  const reporter = new Reporter(options);
  const { result, folder } = await loadForOutput(run, options, reporter);
  const { route, settings, platform } = result;

  const text =
    format === 'cpp'
      ? formatSource(exportedTables(result, noise ? await requireSpread(run, result) : null), originOf(result))
      : `${format === 'cfg' ? formatFlags(settings).join(' ') : formatConfig(settings)}\n`;
  if (format !== 'cpp') {
    for (const lost of [describeIsendOnXml(result), describeLinearReductions(placementOf(result).length)])
      if (lost) reporter.notice(lost);
    reporter.notice(
      `These hold for a route of ${describeRoute(route)}, and hosts of ${formatSpeed(platform.flopsPerSecond)}. smpitune apply rescales them to a platform.`,
    );
  }
  if (output !== undefined) writeOutput(output, text, options.force);
  const commands = format === 'cpp' ? cppCommands(output ?? 'platform.cpp', result, folder) : [];
  return { format: 1, text, output: output ?? null, route, settings, commands, warnings: reporter.warnings };
}

function originOf({ version, prefix, hosts, mpiVersion, measuredAt }: CalibrationResult): string[] {
  const facts = [hosts.join(' and '), mpiVersion, measuredAt].filter(Boolean);
  return [`The run ${prefix}, fitted by smpitune ${version}`, ...(facts.length > 0 ? [facts.join(', ')] : [])];
}

function cppCommands(source: string, result: CalibrationResult, folder: string | undefined): string[] {
  const { command, library } = buildCommand(source);
  const hostfile = folder === undefined ? undefined : join(folder, result.prefix + SUFFIXES.hostfile);
  return [command, simulateCommand(result, isAbsolute(library) ? library : `./${library}`, hostfile)];
}
