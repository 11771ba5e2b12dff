// What several stages read off a run's manifest.
import type { Manifest } from './schema/manifest.js';

export function isFinished({ plan, roundsDone }: Manifest): boolean {
  return roundsDone >= plan.rounds.length;
}

/** When each launch began. Empty for the old tool's runs, which have no manifest. */
export function launchStartsOf(manifest: Manifest | undefined): number[] {
  return manifest?.launches.map(({ startSeconds }) => startSeconds) ?? [];
}
