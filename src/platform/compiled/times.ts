// A message's times as the compiled platform reads them.
import type { Sample } from '../../base/experiments/timings.js';
import { MAX_MESSAGE_BYTES } from '../../base/limits.js';
import { at, sortedUnique } from '../../base/lists.js';
import { switchSizes } from '../../base/protocols.js';
import type { SendCall } from '../../base/schema/common.js';
import type { Model } from '../../base/schema/model.js';
import { clockSeconds, netOfClock } from '../../fit/clock.js';
import { messageTimes, MOST, selfTimes, type MeasuredPair, type MessageTimes } from '../../fit/message-times.js';
import { boundedRoundTrip } from '../../fit/rate.js';

/** Straight lines join them, and the last line goes on for ever. */
export type Points = [x: number, seconds: number][];

export type Times = Record<keyof MessageTimes | 'afterComputing', Points>;

const KNOTS_PER_OCTAVE = 2;

/** SimGrid has one `clock` for all routes. Its links add `slowdown` both ways. */
export function timesOf(pair: MeasuredPair, call: SendCall, clock: number, slowdown = 1): Times {
  const { model, thresholds } = pair;
  const limits = [
    ...[boundedRoundTrip(model), ...Object.values(model.curves).map(({ segments }) => segments)]
      .flat()
      .map(({ fromBytes }) => fromBytes),
    ...switchSizes(thresholds),
  ];
  const steps = Array.from({ length: KNOTS_PER_OCTAVE * Math.log2(model.range.toBytes) }, (_, step) =>
    Math.round(2 ** (step / KNOTS_PER_OCTAVE)),
  );
  const sizes = [...limits.flatMap((size) => [size - 1, size]), ...steps, MAX_MESSAGE_BYTES + 1, 2 * MAX_MESSAGE_BYTES];
  const timesAt = messageTimes(pair, call, clock);
  const curves = curvesOf(
    sortedUnique(sizes).filter((size) => size >= 0),
    (size) => {
      const times = timesAt(size);
      return { ...times, bothWays: Math.max(0, times.bothWays - (slowdown - 1) * times.link) };
    },
  );
  return { ...curves, afterComputing: afterComputing(model) };
}

/** A message to oneself is a copy, which the rank makes by itself. */
export function timesToSelf(model: Model): Times {
  const points = netPoints(selfTimes(model), model);
  const [sizes, seconds] = [points.map(([size]) => size), new Map(points)];
  const curves = curvesOf(sizes, (size) => {
    const [oneWay, call] = [seconds.get(size) ?? 0, MOST * at(points, 0)[1]];
    return { oneWay, bothWays: 0, send: call, isend: call, recv: 0, nextRecv: 0, gap: oneWay - call, link: oneWay };
  });
  return { ...curves, afterComputing: [] };
}

/** From size 0, never falling, and at the last one's rate beyond it. */
export function netPoints(samples: readonly Sample[], model: Model): Points {
  const points = samples.map(({ sizeBytes }, index): Points[number] => [
    sizeBytes,
    netOfClock(Math.min(...samples.slice(index).map(({ seconds }) => seconds)), clockSeconds(model)),
  ]);
  if (points.length === 0) return [];
  const [size, seconds] = at(points, -1);
  return [[0, at(points, 0)[1]], ...points, [2 * size, 2 * seconds]];
}

/** What the first message after computing takes longer, by the length of that. It grows no further than was measured. */
function afterComputing({ afterComputing: measured }: Model): Points {
  const [tight] = measured;
  if (tight?.computingSeconds !== 0 || measured.length < 2) return [];
  const points = measured.map(({ computingSeconds, seconds }): Points[number] => [
    computingSeconds,
    Math.max(0, seconds - tight.seconds),
  ]);
  const [longest, most] = at(points, -1);
  return [...points, [2 * longest, most]];
}

function curvesOf(
  sizes: readonly number[],
  timesAt: (size: number) => MessageTimes,
): Record<keyof MessageTimes, Points> {
  const rows = sizes.map(timesAt);
  const curve = (name: keyof MessageTimes): Points => rows.map((row, index) => [at(sizes, index), row[name]]);
  return {
    oneWay: curve('oneWay'),
    bothWays: curve('bothWays'),
    send: curve('send'),
    isend: curve('isend'),
    recv: curve('recv'),
    nextRecv: curve('nextRecv'),
    gap: curve('gap'),
    link: curve('link'),
  };
}
