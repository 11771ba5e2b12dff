// The split of a span where no pattern was measured: the calls keep their measured durations as far as those fit.
import { NO_TIME, subtractLine, timeOn, type Line } from '../../fit/line.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import { leastWire, linkSlopeOn, type Span, type Split } from './spans.js';

/** os gets its measured value as far as it fits beside the wire, and or gets what is left. */
export function assumedSplit(span: Span): Split {
  const { oneWay, protocol } = span;
  const least = leastWire(span);
  // With no stream measured, the wire also keeps what the link explains of a flat line.
  const hidden = (linkSlopeOn(span) - least.secondsPerByte) * span.high;
  const room = subtractLine(oneWay, { ...least, seconds: least.seconds + Math.max(0, hidden) });
  const os = protocol === 'blocking' ? NO_TIME : carve(room, span.send, span);
  const or = protocol === 'blocking' ? NO_TIME : carve(subtractLine(room, os), span.recv, span);
  // A short MPI_Isend leaves the rest of the sender's time for its wait.
  return { os, or, ois: above(span.isend, os, span), wire: subtractLine(subtractLine(oneWay, os), or), queued: 0 };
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
