// The split of a span where no pattern was measured. The calls keep their measured durations as far as those fit,
// an exchange takes at least the one-way time, and no stream beats the link.
import { NO_TIME, subtractLine, timeOn, type Line } from '../fit/line.js';
import { ENVELOPE_BYTES } from './constants.js';
import { leastWire, type Span, type Split, type SplitSpan } from './spans.js';
import { steepened } from './teeth.js';

export function assumedTeeth(span: Span): SplitSpan[] {
  return steepened(span).map((tooth) => ({ ...tooth, split: assumedSplit(tooth) }));
}

function assumedSplit(span: Span): Split {
  const { os, or, wire } = measuredSplit(span);
  const link = { seconds: 0, secondsPerByte: wire.secondsPerByte < 0.99 * span.linkSlope ? span.linkSlope : 0 };
  // An exchange pays ois where the one-way time has os.
  return { os, or, wire, ois: [os, link].reduce((ois, least) => above(ois, least, span), span.isend) };
}

/** os gets its measured value as far as it fits beside the wire, and or gets what is left. */
function measuredSplit(span: Span): Split {
  const { oneWay, protocol } = span;
  const room = subtractLine(oneWay, leastWire(span));
  const os = protocol === 'blocking' ? NO_TIME : carve(room, span.send, span);
  const or = protocol === 'blocking' ? NO_TIME : carve(subtractLine(room, os), span.recv, span);
  return { os, or, ois: span.isend, wire: subtractLine(subtractLine(oneWay, os), or) };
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

/** The lowest line that is nowhere on the span below either of two. */
function above(a: Line, b: Line, { low, high }: Span): Line {
  const [first, last] = [timeOn(a, low) >= timeOn(b, low) ? a : b, timeOn(a, high) >= timeOn(b, high) ? a : b];
  if (first === last) return first;
  const secondsPerByte = Math.max(0, (timeOn(last, high) - timeOn(first, low)) / (high - low));
  return { seconds: Math.max(0, timeOn(first, low) - secondsPerByte * low), secondsPerByte };
}
