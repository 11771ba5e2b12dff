// The bursts that time whole patterns, collectives and computing, for each launch.
import { sum } from 'simple-statistics';
import { at, sortedUnique } from '../base/lists.js';
import { switchSizes, thresholdsOf, type FiniteThresholds } from '../base/protocols.js';
import {
  COMPUTING_MICROSECONDS,
  KERNEL_FLOPS,
  ownSizes,
  PATTERNS,
  type Group,
  type PatternName,
} from '../base/experiments/table.js';
import type { Burst } from '../base/schema/manifest.js';
import { allocate, CALLS_PER_BURST, spreadOverLaunches } from './budget.js';
import type { CostModel } from './cost.js';
import { thinned } from './sizes.js';

export interface PatternChoices {
  names: readonly PatternName[];
  /** The sizes whose round trip is measured, in order, and those of them that the fit will not see. */
  sizes: readonly number[];
  heldOut: readonly number[];
  thresholds: FiniteThresholds;
  launches: number;
  seconds: number;
}

/** Larger messages only repeat what these show, at a cost that a slow link cannot pay. */
const MAX_PATTERN_BYTES = 4 * 2 ** 20;

/** A pattern's buffer may be as large as the largest message, and at least this. */
const MIN_BUFFER_BYTES = 16 * 2 ** 20;

const SIZES_PER_OCTAVE = { fitted: 2, scored: 1 };

/** What the settings rest on gets more of the time than what only scores them. */
const WEIGHTS: Partial<Record<Group, number>> = { exchanges: 2, streams: 4, self: 0.5, collectives: 0.5 };

/** Of the patterns' time. A budget of a second or so has no room for the timings after computing. */
const MOST_FOR_COLD = 0.15;

/** What one pattern does not need of the time goes to those after it. */
export function planPatterns(choices: PatternChoices, cost: CostModel): Burst[][] {
  const { launches, seconds } = choices;
  const cold = COMPUTING_MICROSECONDS.map((length): Burst => ['AfterComputing', length, CALLS_PER_BURST]);
  const rounds = Array.from({ length: launches }, (): Burst[] => [
    ['Compute', KERNEL_FLOPS, CALLS_PER_BURST],
    ...(launches * cost.bursts(cold) <= MOST_FOR_COLD * seconds ? cold : []),
  ]);
  const weightOf = (name: PatternName): number => WEIGHTS[PATTERNS[name].group] ?? 1;
  // From the end of the table, where the cheap ones are.
  choices.names.toReversed().forEach((name, index, names) => {
    const sizes = sizesFor(name, choices);
    if (sizes.length === 0) return;
    const share = weightOf(name) / sum(names.slice(index).map(weightOf));
    const workload = { experiments: [name], iterations: launches, launches, minSizes: 1 };
    const allocation = allocate(sizes, workload, cost, share * Math.max(0, seconds - cost.bursts(rounds.flat())));
    spreadOverLaunches(allocation, workload).forEach((bursts, round) => at(rounds, round).push(...bursts));
  });
  return rounds;
}

function sizesFor(name: PatternName, { sizes, heldOut, thresholds }: PatternChoices): number[] {
  const { group, slots, sizes: fixed } = PATTERNS[name];
  const top = at(sizes, -1);
  // A row of exchanges tells of the rendezvous, so a range that ends early gives it its last size if that is one.
  if (fixed && group === 'exchanges' && at(fixed, 0) > top)
    return top >= thresholdsOf('isend', thresholds).sendIsDetached ? [top] : [];
  if (fixed) return ownSizes(name, top);
  const limit = Math.min(MAX_PATTERN_BYTES, Math.max(top, MIN_BUFFER_BYTES) / slots(2));
  const usable = sizes.filter((size) => size > 0 && size <= limit);
  const [unseen, seen] = [new Set(heldOut), usable.filter((size) => !heldOut.includes(size))];
  const scored = thinned(
    usable.filter((size) => unseen.size === 0 || unseen.has(size)),
    SIZES_PER_OCTAVE.scored,
  );
  if (group === 'unseen') return scored;
  const edges = switchSizes(thresholds).flatMap((size) => [size - 1, size]);
  const fitted = [...thinned(seen, SIZES_PER_OCTAVE.fitted), ...seen.filter((size) => edges.includes(size))];
  return sortedUnique([...fitted, ...scored, ...seen.slice(-1)]);
}
