// How long SimGrid takes for a step of each pattern that the fit aims at.
import { WINDOW, type PatternName } from '../../base/experiments/table.js';
import type { Route } from '../../base/schema/platform.js';
import { usableBandwidth } from '../links/nominal.js';
import { SHARED_LOAD } from '../links/sharing.js';

/** The seconds that one message costs, alone on its route. A blocking message has no `os` and no `or`. */
export interface Costs {
  os: number;
  or: number;
  ois: number;
  latency: number;
  transfer: number;
  blocking: boolean;
}

export interface Conditions {
  /** What the route carries each way, in lone flows: with traffic in one direction, and in both. */
  oneWayCapacity: number;
  twoWayCapacity: number;
  /** The one-way time of an empty message. */
  acknowledgement: number;
}

export const PATTERN_TIMES = {
  Exchange: (costs, { twoWayCapacity }) => window(costs, 1, costs.ois, twoWayCapacity),
  SendBurst: ({ blocking, os, latency, transfer }) => WINDOW.twoWay * (blocking ? latency + transfer : os),
  TwoWayStream: (costs, { twoWayCapacity }) => window(costs, WINDOW.twoWay, costs.ois, twoWayCapacity, true),
  IsendStream: (costs, { oneWayCapacity, acknowledgement }) =>
    window(costs, WINDOW.oneWay, costs.ois, oneWayCapacity) + acknowledgement,
  SendStream: (costs, { oneWayCapacity, acknowledgement }) =>
    (costs.blocking
      ? WINDOW.oneWay * (costs.latency + costs.transfer)
      : window(costs, WINDOW.oneWay, costs.os, oneWayCapacity)) + acknowledgement,
} satisfies Partial<Record<PatternName, (costs: Costs, conditions: Conditions) => number>>;

export type FittedPattern = keyof typeof PATTERN_TIMES;
export const FITTED_PATTERNS = Object.keys(PATTERN_TIMES) as FittedPattern[];

/**
 * When the last of `count` messages is received, if one is sent every `gap`. The flows under way share the capacity
 * equally, and the receiver pays `or` for one after the other, though not before its own sends if it has any.
 */
function window(
  { latency, transfer, or }: Costs,
  count: number,
  gap: number,
  capacity: number,
  sendsToo = false,
): number {
  // All flows advance alike, so one number says how far: a flow ends when that has grown by `transfer` since its start.
  const ends: number[] = [];
  let now = 0;
  let advanced = 0;
  let finished = 0;
  let received = sendsToo ? count * gap : 0;
  while (finished < count) {
    const rate = Math.min(1, capacity / Math.max(1, ends.length - finished));
    const nextStart = ends.length < count ? (ends.length + 1) * gap + latency : Infinity;
    const nextEnd = now + ((ends[finished] ?? Infinity) - advanced) / rate;
    const next = Math.min(nextStart, nextEnd);
    advanced += (next - now) * rate;
    now = next;
    if (nextStart < nextEnd) {
      ends.push(advanced + transfer);
    } else {
      finished++;
      received = Math.max(received, now) + or;
    }
  }
  return received;
}

export function capacitiesOf(route: Route, limiter: number | null): Omit<Conditions, 'acknowledgement'> {
  const both = (limiter ?? Infinity) / SHARED_LOAD;
  return {
    oneWayCapacity: Math.min(route.bytesPerSecond, both) / usableBandwidth(route),
    twoWayCapacity: Math.min(route.bytesPerSecond / SHARED_LOAD, both / 2) / usableBandwidth(route),
  };
}
