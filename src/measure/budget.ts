// Makes a list of sizes fit a time: first by repeating large messages less, then by dropping the largest.
import { at } from '../base/lists.js';
import { SIZED_EXPERIMENTS } from '../experiments/timings.js';
import type { CostModel } from './cost.js';

export const CALLS_PER_BURST = 10;

/** One call in each of three launches. */
const MIN_BURSTS = 3;

/** Before sizes are dropped, each keeps at least this share of an even split of the time. */
const MIN_SHARE = 0.25;

const MIN_SIZES = 4;

export interface Repetition {
  sizeBytes: number;
  /** The number of calls in each burst. */
  bursts: number[];
}

export interface Allocation {
  repetitions: Repetition[];
  /** The smallest size that is repeated less than was asked, and the smallest that is dropped. */
  fewerFromBytes: number | undefined;
  droppedFromBytes: number | undefined;
  /** What the whole list would have cost. */
  uncutSeconds: number;
}

/** `sizes` is sorted. The result may still exceed a time too short for the smallest few. */
export function allocate(
  sizes: readonly number[],
  { iterations, launches }: { iterations: number; launches: number },
  cost: CostModel,
  seconds: number,
): Allocation {
  const fullCalls = iterations * CALLS_PER_BURST;
  const entries = sizes.map((sizeBytes) => ({
    sizeBytes,
    callSeconds: SIZED_EXPERIMENTS.reduce((sum, experiment) => sum + cost.call(experiment, sizeBytes), 0),
  }));
  const burstSeconds = SIZED_EXPERIMENTS.length * cost.burst(['PingPong', 0, 0]);
  type Entry = (typeof entries)[number];

  // No size may take longer than the cap, unless its fewest calls do.
  const callsOf = ({ callSeconds }: Entry, cap: number): number =>
    Math.min(fullCalls, Math.max(MIN_BURSTS, Math.floor(cap / (callSeconds + burstSeconds / CALLS_PER_BURST))));
  const burstsOf = (calls: number): number =>
    Math.min(iterations, Math.max(MIN_BURSTS, Math.ceil(calls / CALLS_PER_BURST)));
  const timeOf = (entry: Entry, cap: number): number =>
    callsOf(entry, cap) * entry.callSeconds + burstsOf(callsOf(entry, cap)) * burstSeconds;
  const warmUps = (largest: Entry): number => launches * cost.warmUp(largest.sizeBytes);
  const total = (some: readonly Entry[], cap: number): number =>
    some.reduce((sum, entry) => sum + timeOf(entry, cap), warmUps(at(some, -1)));

  let [low, high] = [(MIN_SHARE * seconds) / entries.length, seconds];
  let spent = 0;
  const kept = entries.filter(
    (entry, index) => (spent += timeOf(entry, low)) + warmUps(entry) <= seconds || index < MIN_SIZES,
  );
  if (total(kept, Infinity) <= seconds) low = Infinity;
  while (high > 1.01 * low) {
    const middle = Math.sqrt(low * high);
    if (total(kept, middle) <= seconds) low = middle;
    else high = middle;
  }

  return {
    repetitions: kept.map((entry) => {
      const calls = callsOf(entry, low);
      const count = burstsOf(calls);
      return {
        sizeBytes: entry.sizeBytes,
        bursts: Array.from({ length: count }, (_, index) => Math.floor((calls + index) / count)),
      };
    }),
    fewerFromBytes: kept.find((entry) => callsOf(entry, low) < fullCalls)?.sizeBytes,
    droppedFromBytes: kept.length < entries.length ? at(entries, kept.length).sizeBytes : undefined,
    uncutSeconds: total(entries, Infinity),
  };
}
