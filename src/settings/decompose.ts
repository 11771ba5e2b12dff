// Splits the fitted round trip into what SimGrid adds up: os, the wire and or.
// The round trip is kept exact. os gets its measured value as far as it fits, and or gets what is left.
import { sortedUnique } from '../base/lists.js';
import type { Switches } from '../core/protocols.js';
import { scaleLine, segmentAt, timeOn, type Line } from '../fit/line.js';
import type { Piece } from '../fit/piecewise.js';
import type { Model, Segment } from '../schema/model.js';
import { DEFAULT_WTIME_SECONDS, ENVELOPE_BYTES } from './constants.js';

export interface Parts {
  os: Piece[];
  or: Piece[];
  ois: Piece[];
  wire: Piece[];
}

/** The wire keeps at least this share of the one-way time, so that its factors stay finite. */
const WIRE_SHARE = 0.02;

/** A flat line would be an infinite bandwidth: the size gets at least this share of the time at the segment's end. */
const MIN_SLOPE_SHARE = 2e-3;

/** The clock's cost is taken off a timing, but a timing that is all clock keeps this share. */
const MIN_NET_SHARE = 0.05;

const NOTHING: Line = { seconds: 0, secondsPerByte: 0 };

/** The sizes on which a line is used: `middle` is where it must stay true when its coefficients are bent. */
interface Span {
  fromBytes: number;
  middle: number;
  end: number;
}

export function decompose(model: Model, { sendIsDetached }: Switches): Parts {
  const { roundTrip, send, recv, isend } = model.curves;
  const clock = clockSeconds(model);
  const overheadLimits = [...send.segments, ...recv.segments].filter(({ fromBytes }) => fromBytes < sendIsDetached);
  const parts: Parts = { os: [], or: [], ois: [], wire: [] };

  for (const span of spansOf([...roundTrip.segments, ...overheadLimits], model)) {
    const { fromBytes } = span;
    const lineOf = (segments: Segment[], readings: number): Line =>
      lessClock(segmentAt(segments, fromBytes), readings * clock, span);
    const blocking = fromBytes >= sendIsDetached;
    // The reading between Send and Recv delays a blocking echo. Otherwise it hides behind the message's flight.
    const both = lineOf(roundTrip.segments, blocking ? 2 : 1);
    const oneWay = usable(scaleLine(both, 1 / 2), span);

    const room = minus(oneWay, leastWire(oneWay, span));
    const os = blocking ? NOTHING : carve(room, lineOf(send.segments, 1), span);
    const or = blocking ? NOTHING : carve(minus(room, os), lineOf(recv.segments, 1), span);
    parts.os.push({ fromBytes, ...os });
    parts.or.push({ fromBytes, ...or });
    parts.wire.push({ fromBytes, ...minus(minus(oneWay, os), or) });
  }
  parts.ois = spansOf(isend.segments, model).map((span) => ({
    fromBytes: span.fromBytes,
    ...lessClock(segmentAt(isend.segments, span.fromBytes), clock, span),
  }));
  return parts;
}

/** Every timing holds the cost of one clock reading, and SimGrid adds that again as smpi/wtime. */
export function clockSeconds(model: Model): number {
  return model.calls.wtime ?? DEFAULT_WTIME_SECONDS;
}

export function netOfClock(seconds: number, clock: number): number {
  return Math.max(seconds - clock, MIN_NET_SHARE * seconds);
}

function spansOf(segments: readonly Segment[], { range }: Model): Span[] {
  const starts = sortedUnique(segments.map(({ fromBytes }) => fromBytes));
  return starts.map((fromBytes, index) => {
    const last = (starts[index + 1] ?? Math.max(range.toBytes, fromBytes) + 1) - 1;
    const [first, end] = [Math.max(1, fromBytes, Math.min(range.fromBytes, last)), Math.max(1, last)];
    return { fromBytes, middle: Math.sqrt(first * end), end };
  });
}

function lessClock(line: Line, clock: number, { middle }: Span): Line {
  const net = netOfClock(timeOn(line, middle), clock);
  const secondsPerByte = Math.min(line.secondsPerByte, net / middle);
  return { seconds: Math.max(0, net - secondsPerByte * middle), secondsPerByte };
}

/** The nearest line with a finite bandwidth and a latency above 0, which must also pay for the envelope's bytes. */
function usable(line: Line, span: Span): Line {
  const { middle } = span;
  const time = timeOn(line, middle);
  const steepest = time / (middle + ENVELOPE_BYTES + 1);
  const secondsPerByte = Math.min(steepest, Math.max(line.secondsPerByte, leastSlope(line, span)));
  return { seconds: time - secondsPerByte * middle, secondsPerByte };
}

function leastSlope(line: Line, { middle, end }: Span): number {
  return (MIN_SLOPE_SHARE * timeOn(line, middle)) / end;
}

/** The part of a usable line that the overheads may not take. */
function leastWire(line: Line, span: Span): Line {
  const secondsPerByte = Math.min(
    line.secondsPerByte,
    Math.max(WIRE_SHARE * line.secondsPerByte, leastSlope(line, span)),
  );
  const latency = line.seconds - ENVELOPE_BYTES * line.secondsPerByte;
  return { seconds: WIRE_SHARE * latency + ENVELOPE_BYTES * secondsPerByte, secondsPerByte };
}

/** As much of `wanted` as fits in `room`. What one coefficient cannot give, the other makes up if it can. */
function carve(room: Line, wanted: Line, { middle }: Span): Line {
  const time = timeOn(wanted, middle);
  const clamp = (value: number, most: number): number => Math.max(0, Math.min(value, most));
  // The slope that stays on the wire is also paid for the envelope, out of the intercept.
  const spare = room.seconds - ENVELOPE_BYTES * room.secondsPerByte;
  const slopeNeeded = (time - spare) / (middle + ENVELOPE_BYTES);
  const secondsPerByte = clamp(Math.max(wanted.secondsPerByte, slopeNeeded), room.secondsPerByte);
  return { seconds: clamp(time - secondsPerByte * middle, spare + ENVELOPE_BYTES * secondsPerByte), secondsPerByte };
}

function minus(a: Line, b: Line): Line {
  return { seconds: a.seconds - b.seconds, secondsPerByte: a.secondsPerByte - b.secondsPerByte };
}
