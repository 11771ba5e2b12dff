// Has the cluster changed between two results?
import { countHosts } from '../../base/layout.js';
import { THRESHOLD_KEYS, type CallThresholds } from '../../base/protocols.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { Model } from '../../base/schema/model.js';
import type { SameHost } from '../../base/schema/result.js';
import type { Search } from '../../base/schema/search.js';
import { mayBeEqual, searchedIsend, type Searched } from '../../measure/search/ranges.js';
import { compareClusters, type ClusterChange } from './cluster.js';
import { compareTimes, sizesNotJudged, whyBlind, type NotJudged, type TimeChange } from './times.js';

export const DEFAULT_TOLERANCE = 0.1;

/** A run's result, or a search's, which has no model. */
export interface Side extends CallThresholds {
  search: Search | null;
  mpiVersion: string | null;
  hosts?: string[];
  model?: Model;
  sameHost?: SameHost | null;
}

export interface ThresholdChange {
  name: (typeof THRESHOLD_KEYS)[number];
  a: number | null;
  b: number | null;
  differs: boolean;
}

export interface PairChanges {
  thresholdChanges: ThresholdChange[];
  /** Empty unless both sides know MPI_Isend's. */
  isendThresholdChanges: ThresholdChange[];
  timeChanges: TimeChange[];
  notJudged: NotJudged[];
}

export interface Comparison extends PairChanges {
  format: 1;
  answer: 'agree' | 'differ' | 'cannot-tell';
  differs: boolean;
  /** Null for the other two answers. */
  whyCannotTell: string | null;
  tolerance: number;
  thresholds: { a: Thresholds; b: Thresholds };
  mpiVersions: { a: string | null; b: string | null };
  /** On how many hosts each pair ran. Null unless both sides say. */
  pairHosts: { a: number; b: number; differs: boolean } | null;
  /** The pairs within a host, if both sides have one. */
  sameHost: PairChanges | null;
  /** Empty unless both sides measured a cluster. */
  clusterChanges: ClusterChange[];
}

type PairSide = Omit<Side, 'mpiVersion'>;

export function compareSides(a: Side, b: Side, tolerance: number): Comparison {
  const pair = comparePairs(a, b, tolerance);
  const sameHost = a.sameHost && b.sameHost ? comparePairs(a.sameHost, b.sameHost, tolerance) : null;
  const clusterChanges = a.model && b.model ? compareClusters(a.model, b.model, tolerance) : [];
  const [first, second] = [countHosts(a.hosts ?? []), countHosts(b.hosts ?? [])];
  const pairHosts = first > 0 && second > 0 ? { a: first, b: second, differs: first !== second } : null;
  const differs = [
    ...[pair, sameHost].flatMap((some) =>
      some ? [...some.thresholdChanges, ...some.isendThresholdChanges, ...some.timeChanges] : [],
    ),
    ...clusterChanges,
    pairHosts,
  ].some((change) => change?.differs);
  const whyCannotTell = (!differs && a.model && b.model ? whyBlind(pair.timeChanges) : undefined) ?? null;
  return {
    format: 1,
    answer: differs ? 'differ' : whyCannotTell === null ? 'agree' : 'cannot-tell',
    differs,
    whyCannotTell,
    tolerance,
    thresholds: { a: a.thresholds, b: b.thresholds },
    mpiVersions: { a: a.mpiVersion, b: b.mpiVersion },
    pairHosts,
    ...pair,
    sameHost,
    clusterChanges,
  };
}

function comparePairs(a: PairSide, b: PairSide, tolerance: number): PairChanges {
  const timeChanges = a.model && b.model ? compareTimes(a.model, b.model, tolerance) : [];
  return {
    thresholdChanges: compareThresholds(a, b),
    isendThresholdChanges: compareThresholds(searchedIsend(a), searchedIsend(b)),
    timeChanges,
    notJudged: a.model && b.model ? sizesNotJudged(a.model, b.model, timeChanges) : [],
  };
}

function compareThresholds(a: Searched | undefined, b: Searched | undefined): ThresholdChange[] {
  if (!a || !b) return [];
  return THRESHOLD_KEYS.map((name) => ({
    name,
    a: a.thresholds[name],
    b: b.thresholds[name],
    differs: !mayBeEqual(a, b, name),
  }));
}
