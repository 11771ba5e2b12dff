// What several stages read off a run's manifest.
import type { Manifest } from './schema/manifest.js';

export function isFinished({ plan, roundsDone, wholeHosts }: Manifest): boolean {
  return roundsDone >= plan.rounds.length && (!wholeHosts || wholeHosts.tables !== undefined);
}

export function launchCountOf({ plan, wholeHosts }: Manifest): number {
  return plan.rounds.length + (wholeHosts ? 1 : 0);
}

/** When each launch began. Empty for the old tool's runs, which have no manifest. */
export function launchStartsOf(manifest: Manifest | undefined): number[] {
  return manifest?.launches.map(({ startSeconds }) => startSeconds) ?? [];
}
