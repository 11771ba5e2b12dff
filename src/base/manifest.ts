// What several stages read off a run's record.
import type { RunRecord } from '../schema/manifest.js';

export function isFinished({ plan, roundsDone }: RunRecord): boolean {
  return roundsDone >= plan.rounds.length;
}

/** When each launch began. Empty for the old tool's runs, which have no record. */
export function launchStartsOf(record: RunRecord | undefined): number[] {
  return record?.launches.map(({ startSeconds }) => startSeconds) ?? [];
}
