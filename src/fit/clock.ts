import type { Model } from '../base/schema/model.js';
import { DEFAULT_WTIME_SECONDS } from '../base/simgrid.js';

/** The clock's cost is taken off a timing, but a timing that is all clock keeps this share. */
const MIN_NET_SHARE = 0.05;

/** Every timing holds the cost of one clock reading, and SimGrid adds that again as smpi/wtime. */
export function clockSeconds(model: Model): number {
  return model.calls.wtime ?? DEFAULT_WTIME_SECONDS;
}

export function netOfClock(seconds: number, clock: number): number {
  return Math.max(seconds - clock, MIN_NET_SHARE * seconds);
}
