import { finiteThresholds } from '../base/protocols.js';
import { EXPERIMENTS } from '../base/experiments/table.js';
import type { Timings } from '../base/experiments/timings.js';
import type { Burst, Manifest } from '../base/schema/manifest.js';
import { CostModel } from './cost.js';

/** What is left of the first unfinished round. The rows on disk are the record of what was done. */
export function remainingBursts({ plan, launches, roundsDone }: Manifest, timings: Timings): Burst[] {
  const roundStart = launches.find(({ round }) => round === roundsDone)?.startSeconds ?? Infinity;
  const done = new Map<string, number>();
  for (const experiment of EXPERIMENTS) {
    for (const { sizeBytes, startSeconds, scale } of timings[experiment] ?? []) {
      const key = `${experiment} ${sizeBytes} ${scale ?? ''}`;
      if (startSeconds >= roundStart) done.set(key, (done.get(key) ?? 0) + 1);
    }
  }
  return (plan.rounds[roundsDone] ?? []).flatMap((burst): Burst[] => {
    const [experiment, sizeBytes, calls, scale] = burst;
    const key = `${experiment} ${sizeBytes} ${scale ?? ''}`;
    const present = Math.min(calls, done.get(key) ?? 0);
    done.set(key, (done.get(key) ?? 0) - present);
    return present < calls ? [[experiment, sizeBytes, calls - present, scale]] : [];
  });
}

export function plannedSecondsLeft(manifest: Manifest): number {
  const { plan, roundsDone, wholeHosts } = manifest;
  const rounds = new CostModel(plan.pilot, finiteThresholds(manifest)).bursts(plan.rounds.slice(roundsDone).flat());
  return rounds + (wholeHosts && !wholeHosts.tables ? wholeHosts.seconds : 0);
}
