// Cuts the sizes into spans on which every setting is one line, and says what each span's settings must add up to.
import { at, leastBy, sortedUnique } from '../../base/lists.js';
import { protocolAt, type FiniteThresholds } from '../../base/protocols.js';
import { WINDOW } from '../../base/experiments/table.js';
import { NO_TIME, predict, scaleLine, segmentAt, timeOn, type Line } from '../../fit/line.js';
import type { Segment } from '../../fit/piecewise.js';
import { boundedRoundTrip, sustainedRate } from '../../fit/rate.js';
import type { Protocol } from '../../base/schema/common.js';
import type { Model } from '../../base/schema/model.js';
import { clockSeconds, netOfClock } from '../../fit/clock.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';

export interface Span {
  fromBytes: number;
  /** The measured sizes run from `low` to `high`. A line that is bent stays true at `middle`. */
  low: number;
  middle: number;
  high: number;
  protocol: Protocol;
  /** The last span is extended to every larger size. */
  isLast: boolean;
  /** The fitted curves, less the clock. */
  oneWay: Line;
  send: Line;
  recv: Line;
  isend: Line;
  /** The sender's own time: a short MPI_Isend leaves work for its wait, which an MPI_Send that does not block shows. */
  sending: Line;
  /** The seconds a byte that the link's rate explains. */
  linkSlope: number;
}

/** What SimGrid adds up on a span. `os`, `wire` and `or` make the one-way time. */
export interface Split extends Record<'os' | 'or' | 'ois' | 'wire', Line> {
  /** The share of the wire's time in which messages queue for each other, whatever its slope. */
  queued: number;
}

export type SplitSpan = Span & { split: Split };

type Extent = Pick<Span, 'fromBytes' | 'low' | 'middle' | 'high' | 'isLast'>;

/** The wire keeps at least this share of the one-way time, so that its factors stay finite. */
const WIRE_SHARE = 0.02;

/**
 * Of a message that does not block, at most this share contends. A real link keeps a sender's messages in order. In
 * SimGrid the next one slows the last, and exchanges that follow each other would fall into taking turns.
 */
export const MAX_CONTENDING = 0.8;

/** A flat line would be an infinite bandwidth: the size gets at least this share of the time at the span's end. */
const MIN_SLOPE_SHARE = 2e-3;

/** On a line that is flatter than this share of the link's slope, flows would pass each other. */
const TOO_FLAT = 0.85;

/** `limits` are where spans start, besides the round trip's own limits. */
export function spansOf(model: Model, thresholds: FiniteThresholds, limits: readonly number[]): Span[] {
  const { send, recv, isend } = model.curves;
  const roundTrip = { segments: boundedRoundTrip(model) };
  const clock = clockSeconds(model);
  const linkSlope = linkSlopeOf(model);
  const starts = [
    ...roundTrip.segments.map(({ fromBytes }) => fromBytes),
    thresholds.asyncSmall,
    thresholds.sendIsDetached,
  ];
  return extentsOf([...starts, ...limits], model).map((extent) => {
    const lineOf = ({ segments }: { segments: readonly Segment[] }, readings: number): Line =>
      lessClock(segmentAt(segments, extent.fromBytes), readings * clock, extent);
    const protocol = protocolAt(thresholds, extent.fromBytes);
    // The reading between Send and Recv delays a blocking echo. Otherwise it hides behind the message's flight.
    const both = lineOf(roundTrip, protocol === 'blocking' ? 2 : 1);
    const oneWay = withSlope(scaleLine(both, 1 / 2), both.secondsPerByte / 2, extent);
    const lastReturning = {
      seconds: predict(send.segments, Math.max(0, thresholds.sendIsDetached - 1)),
      secondsPerByte: 0,
    };
    const returning =
      protocol !== 'blocking' ? lineOf(send, 1) : thresholds.sendIsDetached > 0 ? lastReturning : NO_TIME;
    return {
      ...extent,
      protocol,
      oneWay,
      send: lineOf(send, 1),
      recv: lineOf(recv, 1),
      isend: lineOf(isend, 1),
      sending: leastBy([lineOf(isend, 1), returning], (line) => -timeOn(line, extent.middle)),
      linkSlope,
    };
  });
}

/** The part of the one-way time that the overheads may not take: what the link explains, and a little more. */
export function leastWire(span: Span): Line {
  const { oneWay, linkSlope } = span;
  const least = Math.max(linkSlope, WIRE_SHARE * oneWay.secondsPerByte, leastSlope(oneWay, span));
  const secondsPerByte = Math.min(oneWay.secondsPerByte, least);
  const latency = oneWay.seconds - ENVELOPE_BYTES * oneWay.secondsPerByte;
  return { seconds: WIRE_SHARE * latency + ENVELOPE_BYTES * secondsPerByte, secondsPerByte };
}

/** The link's slope if the span's own hides it, and otherwise 0. It is never above the last span's own. */
export function linkSlopeOn({ oneWay, linkSlope, high }: Span): number {
  const matters =
    oneWay.secondsPerByte < TOO_FLAT * linkSlope && linkSlope * high > timeOn(oneWay, high) / WINDOW.oneWay;
  return matters ? linkSlope : 0;
}

function linkSlopeOf(model: Model): number {
  return Math.min(1 / sustainedRate(model), at(model.curves.roundTrip.segments, -1).secondsPerByte / 2);
}

function extentsOf(limits: readonly number[], { range }: Model): Extent[] {
  const starts = sortedUnique(limits);
  return starts.map((fromBytes, index) => {
    const last = (starts[index + 1] ?? Math.max(range.toBytes, fromBytes) + 1) - 1;
    const [low, high] = [Math.max(1, fromBytes, Math.min(range.fromBytes, last)), Math.max(1, last)];
    return { fromBytes, low, middle: Math.sqrt(low * high), high, isLast: index === starts.length - 1 };
  });
}

function lessClock(line: Line, clock: number, { middle }: Extent): Line {
  const net = netOfClock(timeOn(line, middle), clock);
  const secondsPerByte = Math.min(line.secondsPerByte, net / middle);
  return { seconds: Math.max(0, net - secondsPerByte * middle), secondsPerByte };
}

/** The line nearest to that slope with a finite bandwidth and a latency above 0, which must also pay for the envelope. */
function withSlope(line: Line, slope: number, extent: Extent): Line {
  const { middle } = extent;
  const time = timeOn(line, middle);
  const secondsPerByte = Math.min(time / (middle + ENVELOPE_BYTES + 1), Math.max(slope, leastSlope(line, extent)));
  return { seconds: time - secondsPerByte * middle, secondsPerByte };
}

function leastSlope(line: Line, { middle, high }: Extent): number {
  return (MIN_SLOPE_SHARE * timeOn(line, middle)) / high;
}
