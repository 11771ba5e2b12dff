import { at } from '../base/lists.js';
import type { Timing, Timings } from '../base/experiments/timings.js';

/** Keeps launches apart after the rounding of the `start` column. */
const GAP_SECONDS = 0.01;

/** Each launch has its own clock. This puts their timings end to end on one time line. */
export class RunClock {
  #endSeconds: number;
  #offsetSeconds = -Infinity;

  constructor(timings: Timings, lastLaunchStart: number) {
    const ends = Object.values(timings).flatMap((rows) => rows.slice(-1).map(endOf));
    this.#endSeconds = Math.max(lastLaunchStart, ...ends);
  }

  /** The end of the latest timing. */
  get now(): number {
    return this.#endSeconds;
  }

  /** Returns a time after every earlier timing and before every later one. */
  beginLaunch(): number {
    this.#offsetSeconds = -Infinity;
    return (this.#endSeconds += GAP_SECONDS);
  }

  place(burst: readonly Timing[]): Timing[] {
    const first = at(burst, 0).startSeconds;
    // A clock that went back is that of a new launch. The margin is for rounding in the probe's output.
    if (first + this.#offsetSeconds < this.#endSeconds - 1e-5)
      this.#offsetSeconds = this.#endSeconds + GAP_SECONDS - first;
    const placed = burst.map((timing) => ({ ...timing, startSeconds: timing.startSeconds + this.#offsetSeconds }));
    this.#endSeconds = endOf(at(placed, -1));
    return placed;
  }
}

function endOf({ startSeconds, seconds, echoSeconds = 0 }: Timing): number {
  return startSeconds + seconds + echoSeconds;
}
