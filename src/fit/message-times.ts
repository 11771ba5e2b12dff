// What one message costs, from the curves and the patterns. Nothing is fitted jointly: each time has its own timings.
import { median } from 'simple-statistics';
import { ownSizes, WINDOW, type PatternName } from '../base/experiments/table.js';
import type { Sample } from '../base/experiments/timings.js';
import { groupBy, leastBy } from '../base/lists.js';
import { protocolAt, thresholdsOf, type FiniteThresholds } from '../base/protocols.js';
import type { SendCall } from '../base/schema/common.js';
import type { Model } from '../base/schema/model.js';
import { clockSeconds, netOfClock } from './clock.js';
import { predict, timeOn } from './line.js';
import { interpolated, streamGapsOf } from './node.js';
import { boundedRoundTrip, linkRate } from './rate.js';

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

/** A pair of ranks that was measured, with its own thresholds. */
export interface MeasuredPair {
  model: Model;
  thresholds: FiniteThresholds;
}

/** No part of a message takes quite all of it, so that a round trip stays exact whatever SimGrid rounds. */
export const MOST = 0.98;

/** Of the two calls' time. Whatever an exchange takes beyond that is the link's, as a latency is, and no cost of a receive. */
const MOST_UNTIMED = 2;

/** A pattern's time at a size is the median of its nearest size and that one's neighbours, which one stall does not move. */
const NEAREST = 3;

/** Where a rank's message to itself was not timed, it is taken for a memory copy. */
const MEMORY_COPY = { seconds: 1e-7, secondsPerByte: 1e-10 };

/** For the messages of one call. `clock` is what a simulated reading of the clock takes. */
export function messageTimes(
  { model, thresholds: both }: MeasuredPair,
  call: SendCall,
  clock = clockSeconds(model),
): (size: number) => MessageTimes {
  const [roundTrip, rate, thresholds] = [boundedRoundTrip(model), linkRate(model), thresholdsOf(call, both)];
  const followsCall = (other: SendCall, size: number): boolean =>
    protocolAt(thresholdsOf(other, both), size) === protocolAt(thresholds, size);
  // The reading of the clock between Send and Recv delays a blocking echo. Otherwise it hides behind the flight.
  const oneWayAt = (size: number): number =>
    netOfClock(predict(roundTrip, size), (protocolAt(both, size) === 'blocking' ? 2 : 1) * clock) / 2;
  const protocolsAt = (size: number): string =>
    `${protocolAt(both, size)} ${protocolAt(thresholdsOf('isend', both), size)}`;
  const patternAt = (name: PatternName, timeOf: (step: Sample) => number): ((size: number) => number | undefined) => {
    const points = (model.patterns[name] ?? []).filter(({ heldOut, sizeBytes }) => !heldOut && sizeBytes > 0);
    const byProtocols = groupBy(points, ({ sizeBytes }) => protocolsAt(sizeBytes));
    return (size) => {
      const distance = ({ sizeBytes }: Sample): number => Math.abs(Math.log(sizeBytes / Math.max(1, size)));
      const alike = byProtocols.get(protocolsAt(size));
      if (!alike) return undefined;
      const first = Math.max(0, Math.min(alike.indexOf(leastBy(alike, distance)) - 1, alike.length - NEAREST));
      const ratios = alike
        .slice(first, first + NEAREST)
        .map(
          ({ sizeBytes, seconds }) => timeOf({ sizeBytes, seconds: netOfClock(seconds, clock) }) / oneWayAt(sizeBytes),
        );
      return Math.max(0, median(ratios)) * oneWayAt(size);
    };
  };
  // All but one of these patterns send with MPI_Isend, so they say nothing of an MPI_Send that has another protocol.
  const ofIsend =
    (timeAt: (size: number) => number | undefined) =>
    (size: number): number | undefined =>
      followsCall('isend', size) ? timeAt(size) : undefined;
  const gapIn = ({ sizeBytes, seconds }: Sample): number =>
    (seconds - oneWayAt(sizeBytes) - oneWayAt(0)) / (WINDOW.oneWay - 1);
  const exchangeAt = ofIsend(patternAt('Exchange', ({ seconds }) => seconds));
  const [isendGapAt, sendGapAt] = [patternAt('IsendStream', gapIn), patternAt('SendStream', gapIn)];
  const logged = streamGapsOf(model, oneWayAt);
  const gapAt = (size: number): number | undefined =>
    (followsCall('isend', size) ? isendGapAt : sendGapAt)(size) ??
    (logged.length > 0 ? interpolated(logged, size) : undefined);
  const bothWaysGapAt = ofIsend(
    patternAt(
      'TwoWayStream',
      ({ sizeBytes, seconds }) => (seconds - (exchangeAt(sizeBytes) ?? 0)) / (WINDOW.twoWay - 1),
    ),
  );

  return (size) => {
    const [exchange, blocks] = [exchangeAt(size), protocolAt(thresholds, size) === 'blocking'];
    // The ping-pong is of MPI_Send. A rendezvous that only MPI_Isend makes adds a handshake, and is no slower than an exchange.
    const oneWay =
      blocks && !followsCall('send', size)
        ? Math.min(oneWayAt(size) + 2 * oneWayAt(0), exchange ?? Infinity)
        : oneWayAt(size);
    // A call that was not timed takes no longer than a message of a stream.
    const callOf = (timed: 'send' | 'isend' | 'recv'): number => {
      const { segments, points } = model.curves[timed];
      return Math.min(
        netOfClock(predict(segments, size), clock),
        (points.length === 0 ? gapAt(size) : undefined) ?? Infinity,
      );
    };
    // MPI_Isend is timed after computing, which is charged apart. It does no more than an MPI_Send that returns.
    const isend = Math.min(MOST * oneWay, callOf('isend'), blocks ? Infinity : callOf('send'));
    const send = blocks ? isend : Math.min(MOST * oneWay, callOf('send'));
    // The receive of a detached message was timed with its transfer. An exchange shows what the two calls leave out.
    const timed = Math.max(0, callOf('recv') - (size < both.asyncSmall ? 0 : oneWay));
    const beyond =
      exchange === undefined ? 0 : Math.min(MOST_UNTIMED * (isend + timed), exchange - Math.max(oneWay, isend + timed));
    const recv = Math.min(MOST * oneWay, Math.max(0, timed + beyond));
    const wire = Math.min(oneWay, size / rate);
    // A stream may outrun a lone message, where several of one rank's are under way at once.
    const gap = Math.min(2 * MOST * oneWay, gapAt(size) ?? Math.max(wire, blocks ? 0 : send));
    // The receiver keeps up with a stream, and in a stream both ways each rank makes both calls for each message.
    const nextRecv = Math.max(0, Math.min(recv, gapAt(size) ?? recv, (bothWaysGapAt(size) ?? Infinity) - isend));
    // The part of the gap that neither end's call explains is the link's, with its headers.
    const link = Math.max(
      wire,
      blocks ? Math.min(oneWay, gap) : Math.max(Math.min(gap, size / rate), gap - Math.max(send, recv)),
    );
    return { oneWay, bothWays: blocks ? (exchange ?? 0) : 0, send, isend, recv, nextRecv, gap, link };
  };
}

export function selfTimes({ patterns, range }: Model): Sample[] {
  return (
    patterns.Self ??
    ownSizes('Self', range.toBytes).map((sizeBytes) => ({ sizeBytes, seconds: timeOn(MEMORY_COPY, sizeBytes) }))
  );
}

export function hasPatterns({ patterns }: Model): boolean {
  return [patterns.Exchange, patterns.IsendStream].every((points) =>
    points?.some(({ heldOut, sizeBytes }) => !heldOut && sizeBytes > 0),
  );
}
