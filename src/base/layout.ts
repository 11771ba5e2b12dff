// Which ranks share a host. Hosts are numbered in the order of their first ranks.
import { counted } from './format.js';
import { at, groupBy } from './lists.js';

/** Of a list that has the host of each rank, by name or by number. */
export function countHosts(hosts: readonly (string | number)[]): number {
  return new Set(hosts).size;
}

export function areOneHost(hosts: readonly string[] = []): boolean {
  return countHosts(hosts) === 1;
}

/** Each once, in the order of their numbers. */
export function hostsOf(ranks: readonly { host: string }[]): string[] {
  return [...new Set(ranks.map(({ host }) => host))];
}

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

export interface Arrangement {
  hostOfRank: readonly number[];
  leftOut?: readonly number[];
  /** Of the hosts that are used, where their switches decide. Otherwise their order does. */
  halves?: [number[], number[]];
}

/** A layout, less the hosts that stood out. native/probe/hosts.c and native/probe/team.c follow the same rules. */
export class UsedHosts {
  /** Their numbers among all the hosts. */
  readonly hosts: number[];
  readonly perHost: number[];
  readonly halves: [number[], number[]];
  private readonly hostOfRank: readonly number[];

  constructor({ hostOfRank, leftOut = [], halves }: Arrangement) {
    const all = ranksPerHost((this.hostOfRank = hostOfRank));
    this.hosts = halves?.flat() ?? [...all.keys()].filter((host) => !leftOut.includes(host));
    this.perHost = this.hosts.map((host) => at(all, host));
    const own = this.hosts.filter((host) => host < secondHalf(all.length)).length;
    const half = own === 0 || own === this.hosts.length ? secondHalf(this.hosts.length) : own;
    this.halves = halves ?? [this.hosts.slice(0, half), this.hosts.slice(half)];
  }

  get ranks(): number {
    return this.perHost.reduce((sum, ranks) => sum + ranks, 0);
  }

  /** The most ranks that a team of this size has on one host. It takes a rank of each host in turn. */
  mostPerHost(size: number): number {
    return Math.max(...this.#taken(size).values());
  }

  /** The host of each member of a team of this size. */
  team(size: number): number[] {
    const taken = this.#taken(size);
    return this.hostOfRank.filter((host) => {
      const left = taken.get(host) ?? 0;
      taken.set(host, left - 1);
      return left > 0;
    });
  }

  #taken(size: number): Map<number, number> {
    const taken = new Map<number, number>();
    for (let place = 0, left = Math.min(size, this.ranks); left > 0; place++) {
      this.hosts.forEach((host, index) => {
        if (place < at(this.perHost, index) && left-- > 0) taken.set(host, place + 1);
      });
    }
    return taken;
  }
}

export function describeLayout(hostOfRank: readonly number[]): string {
  return `${counted(hostOfRank.length, 'rank')} on ${counted(countHosts(hostOfRank), 'host')}`;
}
