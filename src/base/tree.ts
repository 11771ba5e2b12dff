// Which hosts share a switch.
import { at, groupBy, leastBy } from './lists.js';

/** For each level from the leaves up, the number of each host's switch. The one switch above them all is no level. */
export type Levels = number[][];

/** The lowest level at which two hosts share a switch; for the top, the number of levels. */
export function levelOf(levels: Levels, a: number, b: number): number {
  return levels.filter((switches) => switches[a] !== switches[b]).length;
}

/** The hosts below each switch of a level. */
export function groupsOf(switches: readonly number[]): number[][] {
  return [...groupBy(switches.keys(), (host) => switches[host]).values()];
}

/** Numbers the switches of a level from 0, in the order of their first hosts. */
export function numbered(switches: readonly unknown[]): number[] {
  const numbers = new Map([...new Set(switches)].map((some, number) => [some, number]));
  return switches.map((some) => numbers.get(some) ?? 0);
}

/** The hosts, switch by switch. */
export function inTreeOrder(levels: Levels, hosts: readonly number[]): number[] {
  return levels.reduce((order, switches) => order.toSorted((a, b) => at(switches, a) - at(switches, b)), [...hosts]);
}

/** The largest leaf and the rest, so that all the flows between them cross its uplink. The first host stays first. */
export function halvesFor([leaves]: Levels, hosts: readonly number[]): [number[], number[]] | undefined {
  const groups = [...groupBy(hosts, (host) => leaves?.[host]).values()];
  if (groups.length < 2) return undefined;
  const largest = leastBy(groups, ({ length }) => -length);
  const rest = groups.filter((group) => group !== largest).flat();
  return largest === groups[0] ? [largest, rest] : [rest, largest];
}

/** For that many hosts. Further ones get switches of their own, as full as the fullest. */
export function resized(levels: Levels, count: number): Levels {
  let hostsEach = 1;
  return levels.map((switches, level) => {
    const groups = groupsOf(switches);
    const childrenOf = (hosts: number[]): number =>
      new Set(hosts.map((host) => levels[level - 1]?.[host] ?? host)).size;
    const size = (hostsEach *= Math.max(...groups.map(childrenOf)));
    return Array.from(
      { length: count },
      (_, host) => switches[host] ?? groups.length + Math.floor((host - switches.length) / size),
    );
  });
}
