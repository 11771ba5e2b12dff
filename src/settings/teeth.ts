// In SimGrid, flows contend only for the time that grows with the size. Where more of a span's time must contend than
// its line's slope gives, the line is replaced by steeper teeth that stay close to it.
import { spreadBetween } from '../base/lists.js';
import { timeOn } from '../fit/line.js';
import { ENVELOPE_BYTES } from './constants.js';
import { WIRE_SHARE, withSlope, type Span } from './spans.js';

/** How far a tooth may leave the one-way time: a tenth of what two launches differ by. */
const TOLERANCE = 0.004;

/** A line that is flatter than this share of the link's slope would let flows pass each other. It gets a few teeth. */
const FOR_LINK = { below: 0.7, most: 8 };

/** The shares of a blocking message's time that are tried as contending. */
const QUEUED_SHARES = [0.5, 0.7, 0.85];

/** The span itself, or its teeth if it is too flat for the link. */
export function steepened(span: Span): Span[] {
  const { oneWay, linkSlope, low, high } = span;
  // The link's slope is never above the last span's own.
  if (oneWay.secondsPerByte >= FOR_LINK.below * linkSlope || linkSlope * high < WIRE_SHARE * timeOn(oneWay, high))
    return [span];
  const raisable = slackAt(span, low) / Math.max(1, high - low);
  const count = Math.min(FOR_LINK.most, Math.ceil((linkSlope - oneWay.secondsPerByte) / raisable));
  const slope = Math.min(linkSlope, oneWay.secondsPerByte + count * raisable);
  return teethFrom(span, [low, ...spreadBetween(low, high, count - 1)], () => slope);
}

/**
 * Other teeth for the fit to try. A blocking message has no overheads, so where such messages queue for a core, as on
 * shared memory, only the wire can slow a stream without slowing an exchange too.
 */
export function queuedForms(span: Span): Span[][] {
  const { oneWay, protocol, isLast, low, high } = span;
  if (protocol !== 'blocking' || isLast) return [];
  return QUEUED_SHARES.flatMap((share) => {
    const slopeAt = (size: number): number =>
      Math.max(oneWay.secondsPerByte, (share * timeOn(oneWay, size)) / (size + ENVELOPE_BYTES));
    const starts: number[] = [];
    for (
      let size = low;
      size <= high;
      size += Math.ceil(slackAt(span, size) / (slopeAt(size) - oneWay.secondsPerByte))
    ) {
      starts.push(size);
    }
    return starts.length > 1 ? [teethFrom(span, starts, slopeAt)] : [];
  });
}

/** The seconds that a tooth may gain on the line, from its first size to its last. */
function slackAt({ oneWay }: Span, size: number): number {
  return 2 * TOLERANCE * timeOn(oneWay, size);
}

function teethFrom(span: Span, starts: readonly number[], slopeAt: (size: number) => number): Span[] {
  return starts.map((low, index) => {
    const high = (starts[index + 1] ?? span.high + 1) - 1;
    const tooth = { ...span, fromBytes: index === 0 ? span.fromBytes : low, low, middle: (low + high) / 2, high };
    return { ...tooth, oneWay: withSlope(span.oneWay, slopeAt(low), tooth) };
  });
}
