// Which sizes to measure.
import { at, groupBy, sortedUnique, spreadBetween } from '../base/lists.js';
import { steadyRanges, switchSizes, type FiniteThresholds } from '../base/protocols.js';
import type { Random } from './random.js';

export interface SizeRange {
  minBytes: number;
  maxBytes: number;
}

/** Enough for a line, its check, and sizes to hold out. */
const MIN_SIZES_IN_RANGE = 12;

/** Three on each side: the shortest segment that the fit accepts. */
const AROUND_THRESHOLD = [-3, -2, -1, 0, 1, 2];

const HOLD_OUT_EVERY = 5;

/** Log-uniform, with one random size in each equal step so that there are no holes. */
export function logUniformSizes({ minBytes, maxBytes }: SizeRange, perOctave: number, random: Random): number[] {
  const low = Math.log2(Math.max(1, minBytes));
  const octaves = Math.log2(Math.max(1, maxBytes)) - low;
  const count = Math.ceil(octaves * perOctave);
  const sizes = Array.from({ length: count }, (_, step) =>
    Math.round(2 ** (low + (octaves * (step + random())) / count)),
  );
  return sortedUnique([minBytes, Math.max(1, minBytes), maxBytes, ...sizes]);
}

/** What `sizes` lacks: those at and beside each threshold, and enough in each protocol's range. */
export function sizesForThresholds(
  sizes: readonly number[],
  { minBytes, maxBytes }: SizeRange,
  thresholds: FiniteThresholds,
): number[] {
  const filling = steadyRanges(thresholds, minBytes, maxBytes).flatMap(({ fromBytes, toBytes }) => {
    const present = new Set(sizes.filter((size) => size >= fromBytes && size <= toBytes)).size;
    return spreadBetween(fromBytes, toBytes, Math.max(0, MIN_SIZES_IN_RANGE - present));
  });
  const known = new Set(sizes);
  return sortedUnique([...besideThresholds(thresholds), ...filling]).filter(
    (size) => size >= minBytes && size <= maxBytes && !known.has(size),
  );
}

/** Every fifth size of each range, never one at its ends or beside a threshold: the fit needs those. */
export function chooseHeldOut(sizes: readonly number[], thresholds: FiniteThresholds): number[] {
  const needed = new Set(besideThresholds(thresholds));
  return steadyRanges(thresholds, 0, Infinity).flatMap(({ fromBytes, toBytes }) => {
    const inside = sortedUnique(sizes).filter((size) => size >= fromBytes && size <= toBytes && !needed.has(size));
    return inside.slice(0, -2).filter((_, index) => index % HOLD_OUT_EVERY === HOLD_OUT_EVERY - 2);
  });
}

function besideThresholds(thresholds: FiniteThresholds): number[] {
  return switchSizes(thresholds).flatMap((size) => AROUND_THRESHOLD.map((offset) => size + offset));
}

/** The first size in each step of a logarithmic scale. */
export function thinned(sizes: readonly number[], perOctave: number): number[] {
  return [...groupBy(sizes, (size) => Math.floor(perOctave * Math.log2(size))).values()].map((some) => at(some, 0));
}
