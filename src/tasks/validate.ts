import { toBeScored } from '../check/score/layouts.js';
import { ignoredEdits } from '../platform/compiled/tables.js';
import { Reporter, type TaskOptions } from '../base/progress.js';
import { DerivedFiles } from '../files/derived.js';
import { parseHostfile } from '../files/hostfile.js';
import { readText } from '../files/text.js';
import { parseXml } from '../files/xml.js';
import { configEntries } from '../platform/xml/edit.js';
import type { Thresholds, Warning } from '../base/schema/common.js';
import type { Validation } from '../base/schema/validation.js';
import { poorFits } from '../check/score/poor-fit.js';
import { unsafeSelectorsIn } from '../platform/settings/selectors.js';
import { assertSimgrid, type SimulatorOptions } from '../check/simulator/simulate.js';
import { checkInSimgrid } from '../check/validate.js';
import { openEngine } from './shared/open-engine.js';
import { loadResult } from './shared/load-result.js';
import { openLogs, type LogsOn } from './shared/open-logs.js';
import { refitAdvice } from './shared/refit.js';

/** `launcher` and `mpicc` default to `smpirun` and `smpicc`. */
export interface ValidateOptions extends TaskOptions, SimulatorOptions {
  /** Chooses among several runs in one folder. */
  prefix?: string;
  /** Use the classic platform, and compile nothing. */
  xml?: boolean;
  /** Score the platform on these logs, in place of any that the run has. */
  on?: LogsOn[];
}

export interface ValidationResult {
  format: 1;
  thresholds: Thresholds;
  isendThresholds: Thresholds | null;
  validation: Validation;
  warnings: Warning[];
}

/** Replays a run under the real `smpirun`, on the platform in its folder. Writes nothing. */
export async function validate(run: string, options: ValidateOptions = {}): Promise<ValidationResult> {
  const reporter = new Reporter(options);
  const loaded = await loadResult(run, options.prefix, reporter);
  const { result, folder } = loaded;
  const logs = await openLogs(options.on ?? [], [], reporter);
  assertSimgrid(options.launcher);

  const files = folder === undefined ? undefined : new DerivedFiles(folder, result.prefix);
  const onDisk = (kind: 'platform' | 'hostfile'): string | undefined => {
    const state = files?.state(kind);
    if (!files || state === 'absent') return undefined;
    if (state === 'edited')
      reporter.notice(`${files.path(kind)} was edited; wherever it has enough hosts, it is simulated as it is now.`);
    return readText(files.path(kind)).text;
  };
  const listed = onDisk('hostfile');
  const hosts = listed === undefined ? undefined : parseHostfile({ name: 'the hostfile', text: listed });
  const written = { platform: onDisk('platform'), hosts: hosts && [...new Set(hosts)] };
  const configured = written.platform
    ? configEntries(parseXml({ name: run, text: written.platform }))
    : Object.entries(result.settings);
  unsafeSelectorsIn(Object.fromEntries(configured), refitAdvice('Write the platform again with', loaded)).forEach(
    reporter.warn,
  );
  const engine = await openEngine(loaded, result, options, reporter);
  if (engine.kind === 'compiled') ignoredEdits(result.settings, configured).forEach(reporter.warn);
  const validation = await checkInSimgrid(
    result,
    engine,
    written,
    options,
    reporter,
    logs.length > 0 ? toBeScored(logs) : undefined,
  );
  poorFits(validation).forEach(reporter.warn);
  return {
    format: 1,
    thresholds: result.thresholds,
    isendThresholds: result.isendThresholds ?? null,
    validation,
    warnings: reporter.warnings,
  };
}
