// From a run's timings to its result. Touches no file.
import { median } from 'simple-statistics';
import { formatPercent } from '../../base/format.js';
import { VERSION } from '../../base/package.js';
import type { Reporter, Warn } from '../../core/progress.js';
import { switchesOf } from '../../core/protocols.js';
import { isFinished, launchStartsOf } from '../../core/record.js';
import type { Run } from '../../files/run.js';
import { fitModel } from '../../fit/model.js';
import { DEFAULT_OUTLIERS } from '../../fit/summary.js';
import { CostModel } from '../../measure/cost.js';
import type { Thresholds } from '../../schema/common.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { FitChoices, RunRecord } from '../../schema/run-record.js';
import { chooseRoute } from '../../settings/nominal.js';
import { tune } from './tune.js';

export interface FitJob {
  run: Run;
  thresholds: Thresholds;
  choices: FitChoices;
}

/** A rank that shares its core gets about half of it. */
const MIN_CPU_SHARE = 0.75;

/** The validation in the result is the formula's. `folder` is where its files will be. */
export function analyse({ run, thresholds, choices }: FitJob, folder: string, reporter: Reporter): CalibrationResult {
  reporter.stage('Fitting');
  const { record, prefix, timings } = run;
  if (record) warnAboutRun(record, reporter.warn);
  const search = record?.search ?? null;
  const switches = switchesOf({ thresholds, search });
  const model = fitModel(
    {
      timings,
      switches,
      outliers: choices.outliers ?? DEFAULT_OUTLIERS,
      limits: choices.limits,
      heldOut: record?.plan.heldOut ?? [],
      launchStarts: launchStartsOf(record),
      holdOf: record && ((name, size) => new CostModel(record.plan.pilot, switches).hold(name, size)),
    },
    reporter.warn,
  );
  const route = chooseRoute(model, choices, reporter.warn);
  const { validation, ...tuning } = tune(model, switches, route, reporter.warn);
  return {
    format: 1,
    version: VERSION,
    folder,
    prefix,
    thresholds,
    route,
    ...tuning,
    warnings: reporter.warnings,
    hosts: record?.hosts ?? [],
    mpiVersion: record?.mpiVersion ?? null,
    command: record?.command ?? null,
    seed: record?.plan.seed ?? null,
    measuredAt: record?.measuredAt ?? null,
    search,
    model,
    validation,
  };
}

function warnAboutRun(record: RunRecord, warn: Warn): void {
  record.warnings.forEach(warn);
  if (!isFinished(record)) {
    warn({
      code: 'partial-run',
      message: `The run is partial: ${record.roundsDone} of its ${record.plan.rounds.length} launches finished.`,
      remedy: 'Finish it with calibrate --resume -d and its folder.',
    });
  }
  const share = record.launches.length > 0 ? median(record.launches.map(({ cpuShare }) => cpuShare)) : 1;
  if (share < MIN_CPU_SHARE) {
    warn({
      code: 'oversubscribed',
      message: `A host is oversubscribed: a rank got only ${formatPercent(share)} of a core, so the timings include waiting.`,
      remedy: 'Give each rank a core of its own, and stop other work on the hosts.',
    });
  }
}
