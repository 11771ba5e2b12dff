// Each host of an allocation, and those that stand out.
import { median } from 'simple-statistics';
import { formatFlops, formatSeconds } from '../base/format.js';
import { at, groupBy } from '../base/lists.js';
import { firstRanks, ranksPerHost } from '../core/layout.js';
import type { Warn } from '../core/progress.js';
import type { Timings } from '../experiments/timings.js';
import type { Cluster } from '../schema/model.js';
import type { RankLayout } from '../schema/run-record.js';
import { speedOf } from './speed.js';

/** Against the median host, or of two, against the other. Being near the first host is no fault, so only a slow round trip counts. */
const STANDS_OUT = { roundTrip: 1.5, speed: 1.25 };

const MAX_NAMED = 8;

export function summariseHosts({ hostOfRank, names }: RankLayout, timings: Timings): Cluster {
  const [trips, computing] = [timings.HostTrip, timings.HostCompute].map((rows = []) =>
    groupBy(rows, ({ scale }) => scale),
  );
  const perHost = ranksPerHost(hostOfRank);
  const hosts = firstRanks(hostOfRank).map((rank, host) => {
    const seconds = trips?.get(rank)?.map((row) => row.seconds);
    return {
      name: at(names, host),
      ranks: at(perHost, host),
      roundTripSeconds: seconds ? median(seconds) : null,
      flopsPerSecond: speedOf(host === 0 ? timings.Compute : computing?.get(rank)),
    };
  });
  return { hosts, hostOfRank };
}

export function warnOfOddHosts({ hosts }: Cluster, warn: Warn): void {
  const odd = (
    key: 'roundTripSeconds' | 'flopsPerSecond',
    isOdd: (ratio: number) => boolean,
    format: (value: number) => string,
  ): string[] => {
    const values = hosts.flatMap((host) => host[key] ?? []);
    const middle = values.length > 2 ? median(values) : undefined;
    return hosts.flatMap(({ name, [key]: value }) => {
      const usual = middle ?? values.find((other) => other !== value);
      return value && usual && isOdd(value / usual) ? `${name} (${format(value)}, against ${format(usual)})` : [];
    });
  };
  const findings = {
    'A slow round trip to the first host': odd(
      'roundTripSeconds',
      (ratio) => ratio > STANDS_OUT.roundTrip,
      formatSeconds,
    ),
    // Of two hosts that differ, only the slower is named.
    'Another speed': odd(
      'flopsPerSecond',
      (ratio) => 1 / ratio > STANDS_OUT.speed || (hosts.length > 2 && ratio > STANDS_OUT.speed),
      formatFlops,
    ),
  };
  for (const [what, named] of Object.entries(findings)) {
    if (named.length === 0) continue;
    const more = named.length > MAX_NAMED ? `, and ${named.length - MAX_NAMED} more` : '';
    warn({
      code: 'odd-host',
      message: `${what} stands out: ${named.slice(0, MAX_NAMED).join(', ')}${more}.`,
      remedy: 'The platform has hosts that are all alike. Check those hosts, or calibrate without them.',
    });
  }
}
