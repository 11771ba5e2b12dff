import { badOption } from '../base/errors.js';
import { Reporter } from '../core/progress.js';
import { switchesOf } from '../core/protocols.js';
import { CostModel } from '../measure/cost.js';
import { plannedSizes } from '../measure/plan.js';
import type { Thresholds, Warning } from '../schema/common.js';
import type { Burst } from '../schema/run-record.js';
import type { CalibrateOptions } from './steps/calibrate-options.js';
import { resolveCalibration } from './steps/resolve-calibration.js';
import { startRun } from './steps/start-run.js';

export interface DryRun {
  format: 1;
  thresholds: Thresholds;
  seed: number;
  budgetSeconds: number | null;
  estimatedSeconds: number;
  sizes: number[];
  heldOut: number[];
  /** For each launch, its bursts as [experiment, bytes, calls]. */
  launches: Burst[][];
  warnings: Warning[];
}

/** Makes every check of a calibration, its search and its plan. Measures and writes nothing. */
export async function dryRun(options: CalibrateOptions): Promise<DryRun> {
  if (options.resume)
    throw badOption('--dry-run plans a new run, so it cannot go with --resume.', 'Give only one of them.');
  const reporter = new Reporter(options);
  const calibration = await resolveCalibration(options, reporter.warn);
  if ('recorded' in calibration.work) throw new Error('A dry run has no record');
  const { record } = await startRun(calibration.work, calibration, reporter);
  const { plan } = record;
  return {
    format: 1,
    thresholds: record.thresholds,
    seed: plan.seed,
    budgetSeconds: plan.budgetSeconds,
    estimatedSeconds: new CostModel(plan.pilot, switchesOf(record)).bursts(plan.rounds.flat()),
    sizes: plannedSizes(plan),
    heldOut: plan.heldOut,
    launches: plan.rounds,
    warnings: reporter.warnings,
  };
}
