// How the time steps from each measured size to the next, beyond what the size explains.
import { neighbours } from '../base/lists.js';
import type { Sample } from '../base/experiments/timings.js';
import { segmentAt, timeOn } from './line.js';
import { fitPiecewise } from './piecewise.js';

export interface TimeStep {
  gap: readonly [low: number, high: number];
  /** The time above the gap, over what the line below it leads to. */
  ratio: number;
  /** Does a segment of the fit start there? */
  atLimit: boolean;
}

/** A smaller step is no sign of another protocol. */
const MIN_SWITCH_RATIO = 1.1;
/** So large a step counts even where the fit had too few sizes for a segment. */
const CLEAR_SWITCH_RATIO = 1.3;
const MAX_SWITCHES = 3;

/** A handshake costs a few of the quickest round trips. A jump of more is a cache that the message outgrows. */
const MAX_SWITCH_TRIPS = 50;

export function stepsBetween(samples: readonly Sample[], fixedLimits: readonly number[]): TimeStep[] {
  if (samples.length < 2) return [];
  const segments = fitPiecewise(samples, fixedLimits, true);
  return neighbours(samples).map(([left, right]) => {
    const segment = segmentAt(segments, left.sizeBytes);
    const expected = (left.seconds * timeOn(segment, right.sizeBytes)) / timeOn(segment, left.sizeBytes);
    return {
      gap: [left.sizeBytes, right.sizeBytes],
      ratio: right.seconds / expected || 1,
      atLimit: segment !== segmentAt(segments, right.sizeBytes),
    };
  });
}

/** The best hints of a change of protocol where the MPI itself cannot be asked, the largest rise first. */
export function likelyThresholds(samples: readonly Sample[]): TimeStep[] {
  const times = new Map(samples.map(({ sizeBytes, seconds }) => [sizeBytes, seconds]));
  const most = MAX_SWITCH_TRIPS * samples.reduce((least, { seconds }) => Math.min(least, seconds), Infinity);
  return (
    stepsBetween(samples, [])
      .filter(({ gap, ratio }) => Math.abs((times.get(gap[1]) ?? 0) * (1 - 1 / ratio)) < most)
      .filter(({ ratio, atLimit }) => Math.max(ratio, 1 / ratio) > (atLimit ? MIN_SWITCH_RATIO : CLEAR_SWITCH_RATIO))
      // A time that only rises less than the line below it has not dropped.
      .filter(
        ({ gap: [low, high], ratio }) => ratio > 1 || (times.get(low) ?? 0) > MIN_SWITCH_RATIO * (times.get(high) ?? 0),
      )
      .sort((a, b) => b.ratio - a.ratio)
      .slice(0, MAX_SWITCHES)
  );
}
