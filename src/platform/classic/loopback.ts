// The link within a host. The overheads and factors are the network's, so two numbers must do for the whole curve.
import { formatBytes, significant } from '../../base/format.js';
import { at, leastBy } from '../../base/lists.js';
import type { Sample } from '../../base/experiments/timings.js';
import { minimise } from '../../fit/least-squares.js';
import { predict } from '../../fit/line.js';
import { selfTimes } from '../../fit/message-times.js';
import type { Model } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import { PRECISION_SECONDS } from '../../base/simgrid.js';
import { costsFor, formulaFor } from './formula.js';
import type { Fitted } from '../links/hardware.js';
import { usableBandwidth } from '../links/nominal.js';
import type { Settings } from '../settings/syntax.js';

/** Sizes below the largest over this count for little: their time is in the overheads, which cannot change. */
const LARGE_RATIO = 32;
const SMALL_WEIGHT = 0.05;

/** Of the route's own latency and time a byte. */
const BOUNDS = { least: 1e-4, most: 1e3 };

/** Within this, the loopback follows the curve. */
const FOLLOWS = 1.15;

export function chooseLoopback(
  { model, route, sameHost, isOneHost }: Fitted,
  settings: Settings,
  cores: number,
): Route {
  if (sameHost) return fitLoopback(sameHost, settings, route, model.range.toBytes);
  return isOneHost && cores > 1 ? route : loopbackForSelf(model, settings, route);
}

/** From the round trips of two ranks on one host. The network's factors are a guess above `toBytes`. */
function fitLoopback({ curves }: Model, settings: Settings, route: Route, toBytes: number): Route {
  const oneWays = curves.roundTrip.points.map(({ sizeBytes }) => ({
    sizeBytes,
    seconds: predict(curves.roundTrip.segments, sizeBytes) / 2,
  }));
  return fitLink(
    oneWays.filter(({ sizeBytes }, index) => sizeBytes <= toBytes || index < 3),
    'os',
    settings,
    route,
  );
}

export function loopbackForSelf(model: Model, settings: Settings, route: Route): Route {
  return fitLink(selfTimes(model), 'ois', settings, route);
}

/** `sent` is the overhead that the sender of these messages pays. */
function fitLink(messages: readonly Sample[], sent: 'os' | 'ois', settings: Settings, route: Route): Route {
  const costsAt = costsFor(settings, route);
  const top = at(messages, -1).sizeBytes;
  const observations = messages
    .filter(({ sizeBytes }) => sizeBytes > 0)
    .map(({ sizeBytes, seconds }) => ({
      ...costsAt(sizeBytes),
      seconds,
      weight: sizeBytes >= top / LARGE_RATIO ? 1 : SMALL_WEIGHT,
    }));
  const residuals = ([slowness = 0, delay = 0]: number[]): number[] =>
    observations.map(
      ({ [sent]: send, or, latency, transfer, seconds, weight }) =>
        weight *
        Math.log((send + or + (delay + BOUNDS.least) * latency + (slowness + BOUNDS.least) * transfer) / seconds),
    );
  const [slowness = 0, delay = 0] = minimise(residuals, [0.01, 0.01], [BOUNDS.most, BOUNDS.most]).values.map(
    (value) => value + BOUNDS.least,
  );
  return {
    bytesPerSecond: significant(usableBandwidth(route) / slowness, 5),
    latencySeconds: significant(Math.max(PRECISION_SECONDS, route.latencySeconds * delay), 5),
  };
}

/** Where the platform's round trips within a host leave the fitted curve, in words. Undefined if nowhere. */
export function whereLoopbackStrays(
  { curves: { roundTrip } }: Model,
  settings: Settings,
  loopback: Route,
): string | undefined {
  const formula = formulaFor(settings, loopback);
  const strays = roundTrip.points
    .filter(({ sizeBytes }) => sizeBytes > 0)
    .map(({ sizeBytes }) => ({
      sizeBytes,
      ratio: formula('roundTrip', sizeBytes) / predict(roundTrip.segments, sizeBytes),
    }));
  const isStray = ({ ratio }: { ratio: number }): boolean => ratio > FOLLOWS || ratio < 1 / FOLLOWS;
  const [first, last] = [strays.find(isStray), strays.findLast(isStray)];
  if (!first || !last) return undefined;
  const { ratio, sizeBytes } = leastBy(strays, (some) => -Math.abs(Math.log(some.ratio)));
  const worst = `${significant(Math.max(ratio, 1 / ratio), 2)} times too ${ratio < 1 ? 'fast' : 'slow'} at ${formatBytes(sizeBytes)}`;
  return `from ${formatBytes(first.sizeBytes)} to ${formatBytes(last.sizeBytes)} (at worst ${worst})`;
}
