// How flows share a calibrated cluster's links.
import { significant } from '../../base/format.js';
import type { Route } from '../../base/schema/platform.js';
import { CROSS_TRAFFIC } from '../../base/simgrid.js';
import { usableBandwidth } from './nominal.js';

/** A flow loads a link that carries both directions with its data and with its acknowledgements. */
export const SHARED_LOAD = 1 + CROSS_TRAFFIC;

/** How much slower a host is when it sends and receives at once: from its acknowledgements alone, to one at a time. */
export const TWO_WAY_SLOWDOWN = { least: SHARED_LOAD, most: 2 };

export function boundedSlowdown(slowdown: number): number {
  return Math.min(TWO_WAY_SLOWDOWN.most, Math.max(TWO_WAY_SLOWDOWN.least, slowdown));
}

/** A host's `limiter_link` for this slowdown; null where it needs none. */
export function limiterFor(route: Route, slowdown: number): number | null {
  const limiter = significant((2 * SHARED_LOAD * usableBandwidth(route)) / slowdown, 7);
  return limiter < 1.98 * route.bytesPerSecond ? limiter : null;
}
