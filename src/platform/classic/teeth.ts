// In SimGrid, flows contend only for the time that grows with the size. Where more of the wire's time must contend than
// its line's slope gives, the line is replaced by steeper teeth that stay close to it.
import { timeOn, type Line } from '../../fit/line.js';
import type { Segment } from '../../fit/piecewise.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import { linkSlopeOn, type Span, type Split } from './spans.js';

/** How far a tooth may leave the one-way time: a tenth of what two launches differ by. */
const TOLERANCE = 0.004;

/** The wire's slope for a message of this size, once it is in teeth. Its latency stays above 0. */
export function contendingSlope(span: Span, { wire, queued }: Split, size: number): number {
  const whole = timeOn(wire, size) / (size + ENVELOPE_BYTES + 1);
  return Math.max(wire.secondsPerByte, Math.min(0.98 * whole, Math.max(linkSlopeOn(span), queued * whole)));
}

export function wireInTeeth(span: Span, split: Split): Segment[] {
  const { wire } = split;
  const teeth: Segment[] = [];
  for (let low = span.low; low <= span.high;) {
    const steeper = contendingSlope(span, split, low) - wire.secondsPerByte;
    const width = Math.min(span.high + 1 - low, Math.ceil((2 * TOLERANCE * timeOn(span.oneWay, low)) / steeper) || 1);
    const middle = low + (width - 1) / 2;
    teeth.push({
      fromBytes: teeth.length === 0 ? span.fromBytes : low,
      ...through(wire, middle, contendingSlope(span, split, middle)),
    });
    low += width;
  }
  return teeth.length > 0 ? teeth : [{ fromBytes: span.fromBytes, ...wire }];
}

function through(line: Line, size: number, secondsPerByte: number): Line {
  return { seconds: timeOn(line, size) - secondsPerByte * size, secondsPerByte };
}
