import { badOption, quote } from '../base/errors.js';
import { Reporter, type TaskOptions } from '../core/progress.js';
import { writeOutput } from '../files/output.js';
import type { Warning } from '../schema/common.js';
import type { Route } from '../schema/platform.js';
import { describeRoute } from '../settings/nominal.js';
import { formatSpeed } from '../settings/speed.js';
import { EXPORT_FORMATS, formatConfig, formatFlags, type Settings } from '../settings/syntax.js';
import { loadResult, withCurrentSettings } from './steps/load-result.js';
import type { ModelOptions } from './steps/model-options.js';

export interface ExportOptions extends TaskOptions, Pick<ModelOptions, 'prefix' | 'force'> {
  /** Flags for smpirun, or a <config>. */
  format: 'cfg' | 'xml';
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
  warnings: Warning[];
}

/** The run's settings, for a platform that is kept elsewhere. */
export async function exportRun(run: string, options: ExportOptions): Promise<ExportResult> {
  const { format, output } = options;
  if (!EXPORT_FORMATS.includes(format))
    throw badOption(`The format is ${quote(String(format))}.`, `Give --format one of ${EXPORT_FORMATS.join(', ')}.`);
  const reporter = new Reporter(options);
  const { route, settings, platform } = withCurrentSettings(
    (await loadResult(run, options.prefix, reporter)).result,
    reporter,
  );
  reporter.notice(
    `These hold for a route of ${describeRoute(route)}, and hosts of ${formatSpeed(platform.flopsPerSecond)}. smpitune apply rescales them to a platform.`,
  );
  const text = `${format === 'cfg' ? formatFlags(settings).join(' ') : formatConfig(settings)}\n`;
  if (output !== undefined) writeOutput(output, text, options.force);
  return { format: 1, text, output: output ?? null, route, settings, warnings: reporter.warnings };
}
