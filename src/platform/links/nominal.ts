// The route's nominal bandwidth and latency. The factors make up for any choice, but only on links with those values.
import { formatBandwidth, formatSeconds, significant } from '../../base/format.js';
import type { Warn } from '../../base/progress.js';
import { predict } from '../../fit/line.js';
import { sustainedRate } from '../../fit/rate.js';
import type { Model } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import type { FitChoices } from '../../base/schema/manifest.js';
import { DEFAULT_TCP_GAMMA } from '../../base/simgrid.js';

/** A link cannot beat its nominal values, and MPI rarely falls this far short of them. Bits for bytes is a factor of 8. */
const BANDWIDTH_RATIOS = { low: 1 / 1.2, high: 6 };
const LATENCY_RATIOS = { low: 1 / 100, high: 1.5 };

export function chooseRoute(model: Model, { bandwidth, latency }: FitChoices, warn: Warn): Route {
  const [rate, delay] = [sustainedRate(model), shortestOneWay(model)];

  const check = (flag: string, ratio: number, { low, high }: typeof LATENCY_RATIOS, comparison: string): void => {
    if (ratio >= low && ratio <= high) return;
    warn({
      code: 'nominal-values',
      message: `The nominal ${flag} looks wrong: ${comparison}.`,
      remedy: `Two hosts still simulate correctly, but contention will not. Give the link's real value with --${flag}.`,
    });
  };
  if (bandwidth !== undefined) {
    const comparison = `it is ${formatBandwidth(bandwidth)}, and large messages reached ${formatBandwidth(rate)}`;
    check(
      'bandwidth',
      bandwidth / rate,
      { ...BANDWIDTH_RATIOS, ...(!reachesRate(model) && { high: Infinity }) },
      comparison,
    );
  }
  if (latency !== undefined) {
    const comparison = `it is ${formatSeconds(latency)}, and the fastest message took ${formatSeconds(delay)}`;
    check('latency', latency / delay, LATENCY_RATIOS, comparison);
  }
  return { bytesPerSecond: bandwidth ?? significant(rate, 3), latencySeconds: latency ?? significant(delay, 3) };
}

export function shortestOneWay({ curves: { roundTrip } }: Model): number {
  return roundTrip.points.reduce(
    (best, { sizeBytes }) => Math.min(best, predict(roundTrip.segments, sizeBytes) / 2 || best),
    Infinity,
  );
}

/** Small messages alone never reach the link's rate, however right it is. */
export function reachesRate({ range }: Model): boolean {
  return range.toBytes >= 1e5;
}

export function describeRoute({ bytesPerSecond, latencySeconds }: Route): string {
  return `${formatBandwidth(bytesPerSecond)} and ${formatSeconds(latencySeconds)}`;
}

/** The rate that smpi/bw-factor multiplies: the links', unless the TCP window allows less. */
export function usableBandwidth({ bytesPerSecond, latencySeconds }: Route, tcpGamma = DEFAULT_TCP_GAMMA): number {
  return tcpGamma > 0 ? Math.min(bytesPerSecond, tcpGamma / (2 * latencySeconds)) : bytesPerSecond;
}
