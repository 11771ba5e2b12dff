// Finds the switches from the round trips between some of the pairs of hosts.
import { median } from 'simple-statistics';
import { at, neighbours, sortedUnique } from '../base/lists.js';
import type { Trip } from '../base/schema/common.js';
import { numbered, type Levels } from '../base/tree.js';

export type Pair = [number, number];

/** Two levels must differ by this share. A few round trips can be quick by chance, so they must be by this over their number. */
const GAP = { least: 0.04, ofFew: 0.4 };

/** The share of the round trips that may be on the wrong side of that gap, as after a stall. */
const STRAYS = 0.05;

/** Of the gaps that the first hosts see, this many are tried. Each gets this many switches to show two that have several hosts. */
const TRIES = { gaps: 3, switches: 6 };

/** Times each pair once. */
export class Trips {
  readonly #known = new Map<string, Trip>();

  /** A scan asks for `chunk` pairs at once, for each host that it still expects. */
  constructor(
    private readonly time: (pairs: Pair[]) => Promise<number[]>,
    readonly chunk: number,
  ) {}

  get all(): Trip[] {
    return [...this.#known.values()];
  }

  async of(pairs: readonly Pair[]): Promise<number[]> {
    const keyOf = (pair: Pair): string => sortedUnique(pair).join();
    const missing = pairs.filter((pair) => !this.#known.has(keyOf(pair)));
    const seconds = missing.length > 0 ? await this.time(missing) : [];
    missing.forEach((pair, index) => this.#known.set(keyOf(pair), [...pair, at(seconds, index)]));
    return pairs.map((pair) => this.#known.get(keyOf(pair))?.[2] ?? NaN);
  }

  /** Those of the others whose round trip to the host is below the limit. */
  async near(host: number, others: readonly number[], limit: number): Promise<number[]> {
    const seconds = await this.of(others.map((other) => [host, other]));
    return others.filter((_, index) => at(seconds, index) < limit);
  }
}

/** The leaves first. Then one host stands for each switch, and the level above is found in the same way. */
export async function findLevels(count: number, trips: Trips): Promise<Levels> {
  const levels: Levels = [];
  let standing = Array.from({ length: count }, (_, host) => host);
  for (let groups; (groups = await findGroups([...new Set(standing)], trips));) {
    const firstOf = new Map(groups.flatMap((group) => group.map((host) => [host, at(group, 0)])));
    standing = standing.map((host) => firstOf.get(host) ?? host);
    levels.push(numbered(standing));
  }
  return levels;
}

/** It takes two switches of two hosts each. One host that is far from the others only has a long link. */
async function findGroups(hosts: readonly number[], trips: Trips): Promise<number[][] | undefined> {
  if (hosts.length < 4) return undefined;
  const origins = [0, hosts.length >> 1, hosts.length - 1].map((index) => at(hosts, index));
  const limits = [];
  for (const origin of origins) {
    const row = sortedUnique(await trips.of(hosts.filter((host) => host !== origin).map((host) => [origin, host])));
    limits.push(
      ...neighbours(row)
        .filter(([low, high]) => high > (1 + GAP.least) * low)
        .map(([low, high]) => Math.sqrt(low * high)),
    );
  }
  for (const limit of sortedUnique(limits)
    .filter((some, index, all) => some > (1 + GAP.least) * (all[index - 1] ?? 0))
    .slice(0, TRIES.gaps)) {
    const groups = await split([...new Set([...origins, ...hosts])], limit, trips);
    if (await holds(groups, limit, trips)) return groups;
  }
  return undefined;
}

/** A switch's first host tries the others until it has as many as the fullest switch. A later one shows if it has more. */
async function split(hosts: readonly number[], limit: number, trips: Trips): Promise<number[][]> {
  const groups: number[][] = [];
  for (let [host, ...left] = hosts; host !== undefined; [host, ...left] = left) {
    const [first] = await trips.near(
      host,
      groups.map((group) => at(group, 0)),
      limit,
    );
    const fullest =
      first === undefined && severalIn(groups) > 0 ? Math.max(...groups.map(({ length }) => length)) : Infinity;
    const group = groups.find((some) => some[0] === first) ?? at(groups, groups.push([]) - 1);
    group.push(host);
    for (let from = 0; from < left.length && group.length < fullest;) {
      const some = left.slice(from, (from += trips.chunk * (fullest - group.length)));
      group.push(...(await trips.near(at(group, 0), some, limit)));
    }
    left = left.filter((other) => !group.includes(other));
    if (groups.length === TRIES.switches && severalIn(groups) < 2) break;
  }
  // A host is alone also if its one round trip to its own switch met a stall.
  const several = groups.filter(({ length }) => length > 1);
  for (const alone of several.length > 1 ? groups.filter(({ length }) => length === 1) : []) {
    const [mate] = await trips.near(
      at(alone, 0),
      several.map((group) => at(group, 1)),
      limit,
    );
    several.find((group) => group[1] === mate)?.push(...alone.splice(0));
  }
  return groups.filter(({ length }) => length > 0);
}

function severalIn(groups: readonly number[][]): number {
  return groups.filter(({ length }) => length > 1).length;
}

/** Pairs that had no part in the split must bear it out, and all the round trips must fall apart by more than noise does. */
async function holds(groups: readonly number[][], limit: number, trips: Trips): Promise<boolean> {
  if (severalIn(groups) < 2) return false;
  const several = groups.filter(({ length }) => length > 1).slice(0, TRIES.switches);
  const within = await trips.of(several.map((group) => [at(group, -2), at(group, -1)]));
  const across = await trips.of(neighbours(several).map(([a, b]) => [at(a, -1), at(b, -1)]));
  if (median(within) > limit || median(across) < limit) return false;

  const groupOf = new Map(groups.flatMap((group) => group.map((host) => [host, group])));
  const own = trips.all.filter(([a, b]) => groupOf.has(a) && groupOf.has(b));
  const secondsOf = (isWithin: boolean): number[] =>
    own.flatMap(([a, b, seconds]) => ((groupOf.get(a) === groupOf.get(b)) === isWithin ? seconds : []));
  const [near, far] = [secondsOf(true).sort((a, b) => b - a), secondsOf(false).sort((a, b) => a - b)];
  const strays = Math.floor(STRAYS * Math.min(near.length, far.length));
  const gap = at(far, strays) / at(near, strays) - 1;
  return gap > Math.max(GAP.least, GAP.ofFew / near.length);
}
