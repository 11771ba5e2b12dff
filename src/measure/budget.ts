// Makes a list of sizes fit a time: first by repeating large messages less, then by dropping the largest.
import { at } from '../base/lists.js';
import type { Experiment } from '../base/experiments/table.js';
import type { Burst } from '../base/schema/manifest.js';
import type { CostModel } from './cost.js';

export const CALLS_PER_BURST = 10;

/** One call in each of three launches. */
export const MIN_BURSTS = 3;

/** For what a budget has cut from the sizes on many ranks. */
export const RAISE_BUDGET = 'Raise --budget: twice the time allows about twice the size.';

/** Before sizes are dropped, each keeps at least this share of an even split of the time. */
const MIN_SHARE = 0.25;

export interface Workload {
  /** Each is measured at every size. */
  experiments: readonly Experiment[];
  iterations: number;
  launches: number;
  /** This many of the smallest sizes are kept, whatever they cost. */
  minSizes: number;
}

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
  { experiments, iterations, launches, minSizes }: Workload,
  cost: CostModel,
  seconds: number,
): Allocation {
  const fullCalls = iterations * CALLS_PER_BURST;
  const entries = sizes.map((sizeBytes) => ({
    sizeBytes,
    callSeconds: experiments.reduce((sum, experiment) => sum + cost.call(experiment, sizeBytes), 0),
  }));
  const burstSeconds = cost.bursts(experiments.map((experiment) => [experiment, 0, 0]));
  type Entry = (typeof entries)[number];

  // No size may take longer than the cap, unless its fewest calls do.
  const callsOf = ({ callSeconds }: Entry, cap: number): number =>
    Math.min(fullCalls, Math.max(MIN_BURSTS, Math.floor(cap / (callSeconds + burstSeconds / CALLS_PER_BURST))));
  const burstsOf = (calls: number): number =>
    Math.min(iterations, Math.max(MIN_BURSTS, Math.ceil(calls / CALLS_PER_BURST)));
  const timeOf = (entry: Entry, cap: number): number =>
    callsOf(entry, cap) * entry.callSeconds + burstsOf(callsOf(entry, cap)) * burstSeconds;
  const warmUps = (largest: Entry): number =>
    experiments.includes('PingPong') ? launches * cost.warmUp(largest.sizeBytes) : 0;
  const total = (some: readonly Entry[], cap: number): number =>
    some.reduce((sum, entry) => sum + timeOf(entry, cap), warmUps(at(some, -1)));

  let [low, high] = [(MIN_SHARE * seconds) / entries.length, seconds];
  let spent = 0;
  const kept = entries.filter(
    (entry, index) => (spent += timeOf(entry, low)) + warmUps(entry) <= seconds || index < minSizes,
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

export function spreadOverLaunches({ repetitions }: Allocation, { experiments, launches }: Workload): Burst[][] {
  const rounds = Array.from({ length: launches }, (): Burst[] => []);
  repetitions.forEach(({ sizeBytes, bursts }, sizeIndex) => {
    bursts.forEach((calls, burstIndex) => {
      // Evenly over the run, and from a different launch for each size, so that the launches take equally long.
      const round = at(rounds, (sizeIndex + Math.floor((burstIndex * launches) / bursts.length)) % launches);
      for (const name of experiments) round.push([name, sizeBytes, calls]);
    });
  });
  return rounds;
}
