// Which ranks share a host. Hosts are numbered in the order of their first ranks.
import { counted } from '../base/format.js';
import { at, groupBy } from '../base/lists.js';

export function firstRanks(hostOfRank: readonly number[]): number[] {
  return [...groupBy(hostOfRank.keys(), (rank) => hostOfRank[rank]).values()].map((ranks) => at(ranks, 0));
}

export function ranksPerHost(hostOfRank: readonly number[]): number[] {
  return [...groupBy(hostOfRank, (host) => host).values()].map(({ length }) => length);
}

/** The hosts form two halves, between which the flows of saturation go. This is the first host of the second. */
export function secondHalf(hosts: number): number {
  return Math.ceil(hosts / 2);
}

export function describeLayout(hostOfRank: readonly number[]): string {
  return `${counted(hostOfRank.length, 'rank')} on ${counted(new Set(hostOfRank).size, 'host')}`;
}
