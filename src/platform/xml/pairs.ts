// Which hosts of a user's platform stand for the calibrated pair, and which others are worth a look.
import { median } from 'simple-statistics';
import { badOption, quote, type SmpituneError } from '../../base/errors.js';
import { at, groupBy, leastBy, spreadBetween } from '../../base/lists.js';
import { nearest } from '../../base/suggest.js';
import { secondHalf } from '../../base/layout.js';
import type { Route } from '../../base/schema/platform.js';
import type { CalibrationResult } from '../../base/schema/result.js';

export interface Host {
  /** Its place in SimGrid's list. */
  index: number;
  name: string;
  cores: number;
  flopsPerSecond: number;
}

export type Pair = readonly [Host, Host];

export interface RoutedPair {
  pair: Pair;
  nominal: Route;
}

/** The C++ platform chooses its pair by the same rule, and gets these from here. */
export const SERVICE_WORDS = [
  'master',
  'login',
  'admin',
  'front',
  'head',
  'gateway',
  'service',
  'server',
  'storage',
  'mgmt',
];

/** A route whose rate is within this factor of the measured one may be the one that was measured. */
export const LIKE_RATE_FACTOR = 6;

/** Round trips across one switch differ by less. */
const FARTHER = 1.15;

/** The first few nodes are tried with their neighbours, in case one has no route. Then samples stand for the rest. */
const SAMPLES = { first: 3, neighbours: 4, nodes: 32, others: 16 };

/** Flags are typed to about this, and a SHARED link may be given with or without its acknowledgements. */
const FLAG_TOLERANCE = { latencySeconds: 0.01, bytesPerSecond: 0.06 };

export function namesOf([a, b]: Pair): [string, string] {
  return [a.name, b.name];
}

export function namedPair(hosts: readonly Host[], names: readonly [string, string]): Pair {
  const hostNamed = (name: string): Host => {
    const host = hosts.find((some) => some.name === name);
    if (host) return host;
    throw unknownHost(
      name,
      hosts.map((some) => some.name),
    );
  };
  return [hostNamed(names[0]), hostNamed(names[1])];
}

export function unknownHost(
  name: string,
  known: readonly string[],
  remedy = 'Name two of its hosts with --hosts.',
): SmpituneError {
  return badOption(
    `The platform has no host ${quote(name)}.`,
    `${remedy} The nearest name is ${quote(nearest(name, known) ?? '')}.`,
  );
}

/** The run's own two hosts, if the platform has them, with or without their domain. */
export function ownPair(hosts: readonly Host[], measured: readonly string[]): Pair | undefined {
  const short = (name: string): string => name.replace(/^(.*?[a-z].*?)\..*/i, '$1');
  const [a, b] = measured.map(
    (name) =>
      hosts.find((host) => host.name === name) ??
      hosts.find((host) => host.name === short(name) || short(host.name) === name),
  );
  return a && b && a !== b ? [a, b] : undefined;
}

/** Did the run's pair span two switches? That of a load test, whose hosts have no names, did not. */
export function isFarPair({ model: { cluster }, hosts, platform }: CalibrationResult): boolean {
  if (cluster?.halves) return true;
  if (!cluster || cluster.hosts.length <= 2 || !cluster.hosts.some(({ name }) => name === hosts[0])) return false;
  const half = secondHalf(cluster.hosts.length);
  const [near = [], far = []] = [cluster.hosts.slice(0, half), cluster.hosts.slice(half)].map((some) =>
    some.flatMap(({ roundTripSeconds }) => roundTripSeconds ?? []),
  );
  const isFarther = near.length > 0 && far.length > 0 && median(far) > FARTHER * median(near);
  return isFarther || platform.backbone?.duplex === true;
}

/** Pairs of compute nodes, and then pairs with the other hosts. The first is of neighbours, or if `far`, of the two halves. */
export function samplePairs(hosts: readonly Host[], far: boolean, from?: Host): { nodes: Pair[]; others: Pair[] } {
  const nodes = computeNodes(hosts);
  const isNode = new Set(nodes);
  const origin = from ?? at(nodes, 0);
  const fromOrigin = (some: Host[], count: number): Pair[] =>
    spreadBetween(-1, some.length, Math.min(count, some.length))
      .concat(some.length > 0 ? [Math.floor(some.length / 2), some.length - 1] : [])
      .map((index): Pair => [origin, at(some, index)]);
  const near = nodes
    .slice(0, SAMPLES.first)
    .flatMap((a, index) => nodes.slice(index + 1, index + 1 + SAMPLES.neighbours).map((b): Pair => [a, b]));
  const across = far
    ? nodes
        .slice(secondHalf(nodes.length))
        .slice(0, 1)
        .map((b): Pair => [at(nodes, 0), b])
    : [];
  const distinct = (pairs: Pair[]): Pair[] =>
    [...new Map(pairs.map((pair) => [`${pair[0].index} ${pair[1].index}`, pair])).values()].filter(([a, b]) => a !== b);
  return {
    nodes: distinct([...across, ...near, ...fromOrigin(nodes, SAMPLES.nodes)]),
    others: distinct(
      fromOrigin(
        hosts.filter((host) => !isNode.has(host)),
        SAMPLES.others,
      ),
    ),
  };
}

/** The largest group of hosts that are named and built alike, in the order of their numbers. */
export function computeNodes(hosts: readonly Host[]): Host[] {
  const workers = hosts.filter(({ name }) => !SERVICE_WORDS.some((word) => name.toLowerCase().includes(word)));
  const candidates = (workers.length > 1 ? workers : hosts).toSorted(
    (a, b) => a.name.length - b.name.length || (a.name < b.name ? -1 : 1),
  );
  const stem = ({ name }: Host): string => name.replace(/\d+/g, '');
  const groups = [(host: Host) => `${stem(host)} ${host.cores} ${host.flopsPerSecond}`, stem].map((kindOf) =>
    leastBy([...groupBy(candidates, kindOf).values()], ({ length }) => -length),
  );
  return groups.find(({ length }) => length > 1) ?? candidates;
}

export function agreesWith({ nominal }: RoutedPair, given: Partial<Route>): boolean {
  return (['latencySeconds', 'bytesPerSecond'] as const).every((key) => {
    const value = given[key];
    return value === undefined || Math.abs(nominal[key] / value - 1) <= FLAG_TOLERANCE[key];
  });
}

/** The first pair. If its rate is unlike the measured one, as between two devices of a node, the first that is most like it. */
export function likeMeasured(pairs: readonly RoutedPair[], bytesPerSecond: number): RoutedPair {
  const unlikeness = ({ nominal }: RoutedPair): number => Math.abs(Math.log(nominal.bytesPerSecond / bytesPerSecond));
  return unlikeness(at(pairs, 0)) <= Math.log(LIKE_RATE_FACTOR) ? at(pairs, 0) : leastBy(pairs, unlikeness);
}

/** The pair whose latency or rate is worst against that of `from`, if any is worse. */
export function farthest(pairs: readonly RoutedPair[], from: Route): RoutedPair | undefined {
  const distance = ({ nominal }: RoutedPair): number =>
    Math.max(nominal.latencySeconds / from.latencySeconds || 0, from.bytesPerSecond / nominal.bytesPerSecond);
  const pair = leastBy(pairs, (some) => -distance(some));
  return distance(pair) > 1.001 ? pair : undefined;
}
