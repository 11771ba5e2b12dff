// Has the cluster changed between two results?
import { mean } from 'simple-statistics';
import { neighbours, sortedUnique } from '../../base/lists.js';
import { THRESHOLD_KEYS } from '../../base/protocols.js';
import { predict, segmentAt } from '../../fit/line.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { Model, StoredSegment } from '../../base/schema/model.js';
import type { SameHost } from '../../base/schema/result.js';
import type { Search } from '../../base/schema/search.js';
import { compareClusters, type ClusterChange } from './cluster.js';
import { verdictOn, type Verdict } from './verdict.js';

export const DEFAULT_TOLERANCE = 0.1;

/** A run's result, or a search's, which has no model. */
export interface Side {
  thresholds: Thresholds;
  search: Search | null;
  mpiVersion: string | null;
  model?: Model;
  sameHost?: SameHost | null;
}

export interface ThresholdChange {
  name: (typeof THRESHOLD_KEYS)[number];
  a: number | null;
  b: number | null;
  differs: boolean;
}

/** Of the predicted round trip. Times are geometric means over the range. */
export interface TimeChange extends Verdict {
  fromBytes: number;
  toBytes: number;
  aSeconds: number;
  bSeconds: number;
}

export interface PairChanges {
  thresholdChanges: ThresholdChange[];
  timeChanges: TimeChange[];
}

export interface Comparison extends PairChanges {
  format: 1;
  differs: boolean;
  tolerance: number;
  thresholds: { a: Thresholds; b: Thresholds };
  mpiVersions: { a: string | null; b: string | null };
  /** The pairs within a host, if both sides have one. */
  sameHost: PairChanges | null;
  /** Empty unless both sides measured a cluster. */
  clusterChanges: ClusterChange[];
}

/** Ranges are cut every four octaves: wide enough that the exact place of a limit does not decide. */
const RANGE_EDGES = [2 ** 8, 2 ** 12, 2 ** 16, 2 ** 20, 2 ** 24, 2 ** 28];
const SIZES_PER_RANGE = 32;

type PairSide = Omit<Side, 'mpiVersion'>;

export function compareSides(a: Side, b: Side, tolerance: number): Comparison {
  const pair = comparePairs(a, b, tolerance);
  const sameHost = a.sameHost && b.sameHost ? comparePairs(a.sameHost, b.sameHost, tolerance) : null;
  const clusterChanges = a.model && b.model ? compareClusters(a.model, b.model, tolerance) : [];
  return {
    format: 1,
    differs:
      [pair, sameHost]
        .flatMap((some) => (some ? [...some.thresholdChanges, ...some.timeChanges] : []))
        .some(({ differs }) => differs) || clusterChanges.some(({ differs }) => differs),
    tolerance,
    thresholds: { a: a.thresholds, b: b.thresholds },
    mpiVersions: { a: a.mpiVersion, b: b.mpiVersion },
    ...pair,
    sameHost,
    clusterChanges,
  };
}

function comparePairs(a: PairSide, b: PairSide, tolerance: number): PairChanges {
  const thresholdChanges = THRESHOLD_KEYS.map((name) => {
    const [first, second] = [possibleValues(a, name), possibleValues(b, name)];
    return {
      name,
      a: a.thresholds[name],
      b: b.thresholds[name],
      differs: first.low > second.high || second.low > first.high,
    };
  });
  return { thresholdChanges, timeChanges: a.model && b.model ? compareTimes(a.model, b.model, tolerance) : [] };
}

/** An unstable threshold is anywhere in its range, and one that was not found is anywhere past the search. */
function possibleValues(
  { thresholds, search }: PairSide,
  name: ThresholdChange['name'],
): { low: number; high: number } {
  const [value, unstable] = [thresholds[name], search?.unstable[name]];
  if (unstable) return { low: unstable.fromBytes, high: unstable.toBytes ?? Infinity };
  return value === null ? { low: (search?.maxBytes ?? 0) + 1, high: Infinity } : { low: value, high: value };
}

function compareTimes(a: Model, b: Model, tolerance: number): TimeChange[] {
  const low = Math.max(1, a.range.fromBytes, b.range.fromBytes);
  const high = Math.min(a.range.toBytes, b.range.toBytes);
  if (low > high) return [];
  // An edge close to either end would leave a sliver of a range.
  const edges = sortedUnique([low, high + 1, ...RANGE_EDGES.filter((edge) => edge > 2 * low && edge < high / 2)]);
  return neighbours(edges).map(([fromBytes, end]) => {
    const sizes = Array.from(
      { length: SIZES_PER_RANGE },
      (_, step) => fromBytes * ((end - 1) / fromBytes) ** ((step + 0.5) / SIZES_PER_RANGE),
    );
    const first = summarise(a.curves.roundTrip.segments, sizes);
    const second = summarise(b.curves.roundTrip.segments, sizes);
    const noise =
      first.uncertainty === null && second.uncertainty === null
        ? null
        : Math.hypot(first.uncertainty ?? 0, second.uncertainty ?? 0);
    return {
      fromBytes,
      toBytes: end - 1,
      aSeconds: first.seconds,
      bSeconds: second.seconds,
      ...verdictOn(first.seconds, second.seconds, tolerance, noise),
    };
  });
}

function summarise(
  segments: readonly StoredSegment[],
  sizes: number[],
): { seconds: number; uncertainty: number | null } {
  const uncertainties = sizes.flatMap((size) => segmentAt(segments, size).uncertainty ?? []);
  return {
    seconds: Math.exp(mean(sizes.map((size) => Math.log(predict(segments, size))))),
    uncertainty: uncertainties.length > 0 ? mean(uncertainties) : null,
  };
}
