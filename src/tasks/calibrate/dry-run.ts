import { sum } from 'simple-statistics';
import { badOption } from '../../base/errors.js';
import { at } from '../../base/lists.js';
import { Reporter } from '../../base/progress.js';
import { plannedSizes } from '../../measure/plan.js';
import { plannedSecondsLeft } from '../../measure/remaining.js';
import type { Thresholds, Warning } from '../../base/schema/common.js';
import type { Burst } from '../../base/schema/manifest.js';
import type { CalibrateOptions } from './options.js';
import { resolveCalibration } from './resolve-options.js';
import { startRun } from './start-run.js';

export interface DryRun {
  format: 1;
  thresholds: Thresholds;
  isendThresholds: Thresholds | null;
  seed: number;
  budgetSeconds: number | null;
  estimatedSeconds: number;
  sizes: number[];
  heldOut: number[];
  /** For each launch, its bursts as [experiment, bytes, calls], and any scale. */
  launches: Burst[][];
  warnings: Warning[];
}

/** Makes every check of a calibration, its search and its plan. Measures and writes nothing. */
export async function dryRun(options: CalibrateOptions): Promise<DryRun> {
  if (options.resume)
    throw badOption('--dry-run plans a new run, so it cannot go with --resume.', 'Give only one of them.');
  const reporter = new Reporter(options);
  const calibration = await resolveCalibration(options, reporter.warn);
  if ('recorded' in calibration.work) throw new Error('A dry run has no manifest');
  const manifests = (await startRun(calibration.work, calibration, reporter)).map(({ manifest }) => manifest);
  const manifest = at(manifests, 0);
  const { plan } = manifest;
  return {
    format: 1,
    thresholds: manifest.thresholds,
    isendThresholds: manifest.isendThresholds ?? null,
    seed: plan.seed,
    budgetSeconds: calibration.work.request.budgetSeconds,
    estimatedSeconds: sum(manifests.map(plannedSecondsLeft)),
    sizes: plannedSizes(plan),
    heldOut: plan.heldOut,
    launches: manifests.flatMap((some) => some.plan.rounds),
    warnings: reporter.warnings,
  };
}
