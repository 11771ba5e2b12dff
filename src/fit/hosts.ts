// Each host of an allocation, and those that stand out.
import { max, median, min, quantile } from 'simple-statistics';
import { formatBandwidth, formatFlops, formatSeconds } from '../base/format.js';
import { at, groupBy } from '../base/lists.js';
import { firstRanks, ranksPerHost } from '../base/layout.js';
import type { Warn } from '../base/progress.js';
import type { Timings } from '../base/experiments/timings.js';
import type { Trip } from '../base/schema/common.js';
import { levelOf, type Levels } from '../base/tree.js';
import type { Cluster, Switches } from '../base/schema/model.js';
import type { HostLink, RankLayout } from '../base/schema/manifest.js';
import { speedOf } from './speed.js';

/** Against the median host. */
const STANDS_OUT = { roundTrip: 2, rate: 1.3, speed: 1.25 };

/** The most that the hosts' spread adds to that. Half the bandwidth always stands out. */
const MAX_SPREAD = 1.35;

const MAX_NAMED = 8;

interface Finding {
  host: number;
  figure: string;
}

export function summariseHosts(layout: RankLayout, timings: Timings): Cluster {
  const { hostOfRank, names, links = [], leftOut = [], halves, isOneMachine } = layout;
  const [trips, computing] = [timings.HostTrip, timings.HostCompute].map((rows = []) =>
    groupBy(rows, ({ scale }) => scale),
  );
  const [perHost, best] = [ranksPerHost(hostOfRank), bestLinks(links)];
  const leader = perHost.findIndex((_, host) => !leftOut.includes(host));
  const hosts = firstRanks(hostOfRank).map((rank, host) => {
    const seconds = trips?.get(rank)?.map((row) => row.seconds);
    return {
      name: at(names, host),
      ranks: at(perHost, host),
      roundTripSeconds: seconds ? median(seconds) : null,
      bytesPerSecond: best.get(host)?.bytesPerSecond ?? null,
      flopsPerSecond: speedOf(host === leader ? timings.Compute : computing?.get(rank)),
      leftOut: leftOut.includes(host),
    };
  });
  return {
    hosts,
    hostOfRank,
    ...(halves && { halves }),
    ...(isOneMachine !== undefined && { isOneMachine }),
    ...(layout.levels && { switches: switchesOf(layout, layout.levels) }),
  };
}

/** A run of an earlier release has only the round trips of its links. */
function switchesOf(
  { links = [], trips: timed, leftOut = [], leafGain = 1, isTreeGiven }: RankLayout,
  levels: Levels,
): Switches {
  const trips = timed ?? links.map(({ hosts, roundTripSeconds }): Trip => [...hosts, roundTripSeconds]);
  const healthy = trips.filter(([a, b]) => !leftOut.includes(a) && !leftOut.includes(b));
  const byLevel = groupBy(healthy, ([a, b]) => levelOf(levels, a, b));
  const roundTripSeconds = [...levels, 'top'].map((_, level) => {
    const own = byLevel.get(level);
    return own ? median(own.map(([, , seconds]) => seconds)) : null;
  });
  return { source: isTreeGiven ? 'topology' : 'measured', levels, roundTripSeconds, leafGain, trips };
}

/** The hosts whose best link is slow. They are fewer than half, since the median is the measure. */
export function standingOut(links: readonly HostLink[]): Finding[] {
  const best = [...bestLinks(links)];
  if (best.length === 0) return [];
  const rates = best.map(([, link]) => link.bytesPerSecond);
  const [trip, rate] = [median(best.map(([, link]) => link.roundTripSeconds)), median(rates)];
  // Where the quicker half of the hosts differ among themselves, so may a healthy one.
  const slowest = rate / STANDS_OUT.rate / Math.min(MAX_SPREAD, (quantile(rates, 0.8) / rate) ** 2);
  const found = best.flatMap(([host, { roundTripSeconds, bytesPerSecond }]) => {
    const figures = [
      roundTripSeconds > STANDS_OUT.roundTrip * trip &&
        `a round trip of ${against(roundTripSeconds, trip, formatSeconds)}`,
      bytesPerSecond < slowest && `a bandwidth of ${against(bytesPerSecond, rate, formatBandwidth)}`,
    ].filter(Boolean);
    return figures.length > 0 ? { host, figure: figures.join('; ') } : [];
  });
  // A host that is alone on its switch is healthy if it does as well as the links between the others' switches.
  const others = links.filter(({ hosts }) => !found.some(({ host }) => hosts.includes(host)));
  const far = others.filter(({ roundTripSeconds }) => roundTripSeconds > STANDS_OUT.rate * trip);
  const isAlone = ({ host }: Finding): boolean =>
    best.some(
      ([some, own]) =>
        some === host &&
        far.some(
          (link) =>
            Math.abs(Math.log(own.roundTripSeconds / link.roundTripSeconds)) < Math.log(STANDS_OUT.rate) &&
            own.bytesPerSecond * STANDS_OUT.rate > link.bytesPerSecond,
        ),
    );
  return 2 * found.length < best.length ? found.filter((finding) => !isAlone(finding)) : [];
}

export function warnOfFaultyLinks({ names, links = [] }: RankLayout, warn: Warn): void {
  const remedy = 'It is left out of all that is measured, so the platform describes the healthy hosts. Check its link.';
  warnOf("A host's link", standingOut(links), names, remedy, warn);
}

export function warnOfOddHosts({ hosts }: Cluster, warn: Warn): void {
  const odd = (
    key: 'roundTripSeconds' | 'flopsPerSecond',
    isOdd: (ratio: number) => boolean,
    format: (value: number) => string,
  ): Finding[] => {
    const values = hosts.flatMap((host) => host[key] ?? []);
    const middle = values.length > 2 ? median(values) : undefined;
    return hosts.flatMap(({ [key]: value }, host) => {
      const usual = middle ?? values.find((other) => other !== value);
      return value && usual && isOdd(value / usual) ? { host, figure: against(value, usual, format) } : [];
    });
  };
  const names = hosts.map(({ name }) => name);
  // Of two hosts that differ, only the slower is named.
  const isOddSpeed = (ratio: number): boolean =>
    1 / ratio > STANDS_OUT.speed || (hosts.length > 2 && ratio > STANDS_OUT.speed);
  warnOf(
    'Another speed',
    odd('flopsPerSecond', isOddSpeed, formatFlops),
    names,
    "The platform's hosts have the median speed. Check those hosts.",
    warn,
  );
  // A run of release 1.1 timed no link but those to the first host, and left no host out.
  if (hosts.some(({ bytesPerSecond }) => bytesPerSecond !== null)) return;
  const slow = odd('roundTripSeconds', (ratio) => ratio > STANDS_OUT.roundTrip, formatSeconds);
  warnOf('A slow round trip to the first host', slow, names, 'Calibrate again, which leaves such hosts out.', warn);
}

function warnOf(what: string, found: readonly Finding[], names: readonly string[], remedy: string, warn: Warn): void {
  if (found.length === 0) return;
  const named = found.slice(0, MAX_NAMED).map(({ host, figure }) => `${at(names, host)} (${figure})`);
  const more = found.length > MAX_NAMED ? `, and ${found.length - MAX_NAMED} more` : '';
  warn({ code: 'odd-host', message: `${what} stands out: ${named.join(', ')}${more}.`, remedy });
}

function against(value: number, usual: number, format: (value: number) => string): string {
  return `${format(value)}, against ${format(usual)}`;
}

function bestLinks(links: readonly HostLink[]): Map<number, Omit<HostLink, 'hosts'>> {
  const ends = links.flatMap((link) => link.hosts.map((host) => ({ ...link, host })));
  return new Map(
    [...groupBy(ends, ({ host }) => host)].map(([host, own]) => [
      host,
      {
        roundTripSeconds: min(own.map(({ roundTripSeconds }) => roundTripSeconds)),
        bytesPerSecond: max(own.map(({ bytesPerSecond }) => bytesPerSecond)),
      },
    ]),
  );
}
