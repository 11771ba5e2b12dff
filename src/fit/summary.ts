// Reduces the timings of each size to the value that the fit aims at.
import { mean, median } from 'simple-statistics';
import { groupBy, neighbours } from '../base/lists.js';
import type { Timing } from '../base/experiments/timings.js';

export const DEFAULT_OUTLIERS = 0.1;

/** A clock can read 0, and a relative error needs something to divide by. */
const SHORTEST_SECONDS = 1e-10;

/** Below one whole burst, the default quantile would trim nothing. */
const FEW_TIMINGS = 10;

export interface SizeSummary {
  sizeBytes: number;
  /** The trimmed mean. */
  seconds: number;
  /** The timings that trimming left, in order. */
  kept: number[];
  /** The trimmed mean in each launch that measured this size. */
  byLaunch: Map<number, number>;
}

/** `launchStarts` holds the time at which each launch began; it is empty where they are unknown. */
export function summarise(
  samples: readonly Timing[],
  outliers: number,
  launchStarts: readonly number[],
): SizeSummary[] {
  return [...groupBy(samples, ({ sizeBytes }) => sizeBytes)]
    .sort(([a], [b]) => a - b)
    .map(([sizeBytes, timings]) => {
      const kept = trim(secondsOf(timings), outliers);
      const launches = launchStarts.length > 1 ? groupBy(timings, (timing) => launchOf(timing, launchStarts)) : [];
      const byLaunch = new Map(
        [...launches].map(([launch, some]) => [launch, positiveMean(trim(secondsOf(some), outliers))]),
      );
      return { sizeBytes, seconds: positiveMean(kept), kept, byLaunch };
    });
}

export function launchOf({ startSeconds }: Timing, launchStarts: readonly number[]): number {
  return Math.max(
    0,
    launchStarts.findLastIndex((start) => start <= startSeconds),
  );
}

/** How much this size differs when it is measured again in the next launch, as a fraction. */
export function launchNoise({ byLaunch }: SizeSummary): number | null {
  const differences = neighbours([...byLaunch.values()]).map(([a, b]) => Math.abs(a - b) / ((a + b) / 2));
  return differences.length > 0 ? median(differences) : null;
}

/** The values in order, without that share at each end. */
export function trim(values: readonly number[], outliers: number): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  // The budget leaves large messages as few as three calls, and one stall among them must not set the mean.
  const isFew = outliers > 0 && sorted.length >= 3 && sorted.length < FEW_TIMINGS;
  const cut = Math.max(Math.floor(sorted.length * outliers + 1e-9), isFew ? 1 : 0);
  return sorted.slice(cut, Math.max(cut + 1, sorted.length - cut));
}

function secondsOf(timings: readonly Timing[]): number[] {
  return timings.map(({ seconds }) => seconds);
}

function positiveMean(values: number[]): number {
  return Math.max(SHORTEST_SECONDS, mean(values));
}
