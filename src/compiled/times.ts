// The measured curves as the compiled platform reads them. Nothing is fitted jointly: each time has its own timings.
import { median } from 'simple-statistics';
import { MAX_MESSAGE_BYTES } from '../base/limits.js';
import { at, leastBy, sortedUnique } from '../base/lists.js';
import { protocolAt, type FiniteThresholds } from '../base/protocols.js';
import { WINDOW, type PatternName } from '../experiments/table.js';
import type { Sample } from '../experiments/timings.js';
import { predict } from '../fit/line.js';
import { boundedRoundTrip, sustainedRate } from '../fit/rate.js';
import type { Model } from '../schema/model.js';
import { clockSeconds, netOfClock } from '../settings/clock.js';
import { selfTimes } from '../settings/loopback.js';

/** Straight lines join them, and the last line goes on for ever. */
export type Points = [x: number, seconds: number][];

/** What one message costs, in seconds. */
export interface MessageTimes {
  /** Half the round trip. */
  oneWay: number;
  /** The same while a message goes the other way; 0 where the other times say that. */
  bothWays: number;
  /** The sender's time, which is a part of the one-way time. */
  send: number;
  isend: number;
  /** The receiver's time for a message that is already there. */
  recv: number;
  /** The same straight after another receive, whose look at the network has found this message too. */
  nextRecv: number;
  /** Between two messages of one sender. */
  gap: number;
  /** For how long it fills the link. */
  link: number;
}

export type Times = Record<keyof MessageTimes | 'afterComputing', Points>;

/** A pair of ranks that was measured, with its own thresholds. */
export interface MeasuredPair {
  model: Model;
  thresholds: FiniteThresholds;
}

/** No part of a message takes quite all of it, so that a round trip stays exact whatever SimGrid rounds. */
const MOST = 0.98;

/** A pattern's time at a size is the median of its nearest size and that one's neighbours, which one stall does not move. */
const NEAREST = 3;

const KNOTS_PER_OCTAVE = 2;

/** SimGrid has one blocking threshold and one clock for all routes: those of `simulated`. Its links add `slowdown` both ways. */
export function timesOf(pair: MeasuredPair, simulated: MeasuredPair, slowdown = 1): Times {
  const { model, thresholds } = pair;
  const limits = [
    ...[boundedRoundTrip(model), ...Object.values(model.curves).map(({ segments }) => segments)]
      .flat()
      .map(({ fromBytes }) => fromBytes),
    ...[thresholds, simulated.thresholds].flatMap(({ asyncSmall, sendIsDetached }) => [asyncSmall, sendIsDetached]),
  ];
  const steps = Array.from({ length: KNOTS_PER_OCTAVE * Math.log2(model.range.toBytes) }, (_, step) =>
    Math.round(2 ** (step / KNOTS_PER_OCTAVE)),
  );
  const sizes = [...limits.flatMap((size) => [size - 1, size]), ...steps, MAX_MESSAGE_BYTES + 1, 2 * MAX_MESSAGE_BYTES];
  const timesAt = messageTimes(pair, simulated);
  const curves = curvesOf(
    sortedUnique(sizes).filter((size) => size >= 0),
    (size) => {
      const times = timesAt(size);
      return { ...times, bothWays: Math.max(0, times.bothWays - (slowdown - 1) * times.link) };
    },
  );
  return { ...curves, afterComputing: afterComputing(model) };
}

export function messageTimes(
  { model, thresholds }: MeasuredPair,
  simulated: MeasuredPair,
): (size: number) => MessageTimes {
  const [roundTrip, rate, clock] = [boundedRoundTrip(model), sustainedRate(model), clockSeconds(simulated.model)];
  // The reading of the clock between Send and Recv delays a blocking echo. Otherwise it hides behind the flight.
  const oneWayAt = (size: number): number =>
    netOfClock(predict(roundTrip, size), (protocolAt(simulated.thresholds, size) === 'blocking' ? 2 : 1) * clock) / 2;
  const patternAt = (name: PatternName, timeOf: (step: Sample) => number): ((size: number) => number | undefined) => {
    const points = (model.patterns[name] ?? []).filter(({ heldOut, sizeBytes }) => !heldOut && sizeBytes > 0);
    return (size) => {
      const distance = ({ sizeBytes }: Sample): number => Math.abs(Math.log(sizeBytes / Math.max(1, size)));
      const alike = points.filter(
        ({ sizeBytes }) => protocolAt(thresholds, sizeBytes) === protocolAt(thresholds, size),
      );
      if (alike.length === 0) return undefined;
      const first = Math.max(0, Math.min(alike.indexOf(leastBy(alike, distance)) - 1, alike.length - NEAREST));
      const ratios = alike
        .slice(first, first + NEAREST)
        .map(
          ({ sizeBytes, seconds }) => timeOf({ sizeBytes, seconds: netOfClock(seconds, clock) }) / oneWayAt(sizeBytes),
        );
      return Math.max(0, median(ratios)) * oneWayAt(size);
    };
  };
  const exchangeAt = patternAt('Exchange', ({ seconds }) => seconds);
  const gapAt = patternAt(
    'IsendStream',
    ({ sizeBytes, seconds }) => (seconds - oneWayAt(sizeBytes) - oneWayAt(0)) / (WINDOW.oneWay - 1),
  );

  const bothWaysGapAt = patternAt(
    'TwoWayStream',
    ({ sizeBytes, seconds }) => (seconds - (exchangeAt(sizeBytes) ?? 0)) / (WINDOW.twoWay - 1),
  );

  return (size) => {
    const [oneWay, exchange, protocol] = [oneWayAt(size), exchangeAt(size), protocolAt(simulated.thresholds, size)];
    const callOf = (call: 'send' | 'isend' | 'recv'): number =>
      netOfClock(predict(model.curves[call].segments, size), clock);
    const blocks = protocolAt(thresholds, size) === 'blocking';
    // MPI_Isend is timed after computing, which is charged apart. It does no more than an MPI_Send that returns.
    const isend = Math.min(MOST * oneWay, callOf('isend'), blocks ? Infinity : callOf('send'));
    const send = protocol === 'blocking' ? isend : Math.min(MOST * oneWay, callOf('send'));
    // The receive of a detached message was timed with its transfer. An exchange shows what the two calls leave out.
    const timed = Math.max(0, callOf('recv') - (protocol !== 'blocking' && size < thresholds.asyncSmall ? 0 : oneWay));
    const beyond = exchange === undefined ? 0 : exchange - Math.max(oneWay, isend + timed);
    const recv = Math.min(MOST * oneWay, Math.max(0, timed + beyond));
    const wire = Math.min(oneWay, size / rate);
    const gap = Math.min(2 * MOST * oneWay, Math.max(wire, gapAt(size) ?? (blocks ? 0 : send)));
    // The receiver keeps up with a stream, and in a stream both ways each rank makes both calls for each message.
    const nextRecv = Math.max(0, Math.min(recv, gapAt(size) ?? recv, (bothWaysGapAt(size) ?? Infinity) - isend));
    // The part of the gap that neither end's call explains is the link's, with its headers.
    const link = blocks ? Math.min(oneWay, gap) : Math.max(Math.min(gap, size / rate), gap - Math.max(send, recv));
    return { oneWay, bothWays: blocks ? (exchange ?? 0) : 0, send, isend, recv, nextRecv, gap, link };
  };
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
