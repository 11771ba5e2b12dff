// Splits one span's one-way time, and chooses its ois, so that SimGrid comes closest to the patterns measured there.
import { at, leastBy, sortedUnique } from '../../base/lists.js';
import { minimise } from '../../fit/least-squares.js';
import { NO_TIME, scaleLine, subtractLine, timeOn, type Line } from '../../fit/line.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import { PATTERN_TIMES, type Conditions, type Costs, type FittedPattern } from './pattern-times.js';
import { leastWire, MAX_CONTENDING, type Span, type Split } from './spans.js';
import { contendingSlope } from './teeth.js';

export interface Observation {
  pattern: FittedPattern;
  sizeBytes: number;
  /** Less the clock. */
  seconds: number;
}

export interface SpanFit {
  split: Split;
  loss: number;
  /** The logs of os, or and ois over their calls' measured durations, at both ends of the span. */
  callErrors: number[];
}

/**
 * What settles the split besides the patterns, each against the log of a pattern's error: that os, or and ois last as
 * their calls were measured to, and as in the span beside; that time stays on the wire; and that teeth are few.
 */
const WEIGHTS = { calls: [0.3, 0.1, 0.04], neighbour: 0.03, wire: 0.012, queued: 0.1 };

/** A difference counts for little below these shares of the call and of the one-way time. So 0 has a log. */
const SLIGHT = { ofCall: 0.05, ofOneWay: 0.005 };

/** Beyond this error, a size weighs by the error and not by its square, so one stalled size cannot bend a span. */
const LARGE_ERROR = 0.15;

/** Of the sender's own time. More would stand in for the wire, and keep a rank from computing meanwhile. */
const MAX_OIS = 1.5;

/** Less is not worth its teeth. */
const MIN_QUEUED = 0.15;

/** A stream's cost is the largest of three, so each of them is tried as the one that counts. */
const STARTS = [
  [0.1, 0.5, 0.3, 0.3, 0.3, 0.7],
  [0.7, 0.2, 0.3, 0.7, 1, 0.2],
];

/** The values are four shares that split the one-way time, ois over the sender's own time, and the share that queues. */
export function fitSpan(
  span: Span,
  observations: readonly Observation[],
  conditions: Conditions,
  neighbour?: SpanFit,
): SpanFit {
  const time = timeOn(span.oneWay, span.middle);
  const slight = SLIGHT.ofOneWay * time;
  const sizes = sortedUnique(observations.map(({ sizeBytes }) => sizeBytes));
  const residuals = (values: number[]): number[] => {
    const split = splitOf(span, values);
    const callErrors = callErrorsOf(span, split);
    const wire = timeOn(split.wire, span.middle) / time;
    const costs = sizes.map((size) => costsOf(span, split, size));
    const errors = observations.map(({ pattern, sizeBytes, seconds }) => {
      const simulated = PATTERN_TIMES[pattern](at(costs, sizes.indexOf(sizeBytes)), conditions);
      return tempered(Math.log((simulated + slight) / (seconds + slight)));
    });
    callErrors.forEach((error, index) => errors.push(at(WEIGHTS.calls, index % 3) * error));
    neighbour?.callErrors.forEach((other, index) => errors.push(WEIGHTS.neighbour * (at(callErrors, index) - other)));
    errors.push(WEIGHTS.wire * (1 - wire), WEIGHTS.queued * split.queued * wire);
    return errors;
  };
  // A blocking message has no overheads, so where such messages queue for a core only the wire can slow a stream.
  const mayQueue = span.protocol === 'blocking' && !span.isLast;
  const highs = [1, 1, 1, 1, MAX_OIS, mayQueue ? 1 : 0];
  const { values, loss } = leastBy(
    [measuredStart(span), ...STARTS].map((start) => minimise(residuals, start, highs)),
    (solution) => solution.loss,
  );
  const split = splitOf(span, values);
  const counts = (split.queued * timeOn(split.wire, span.middle)) / time > MIN_QUEUED;
  return { split: counts ? split : { ...split, queued: 0 }, loss, callErrors: callErrorsOf(span, split) };
}

/** Its square is the pseudo-Huber loss. */
function tempered(error: number): number {
  return error * Math.sqrt(2 / (1 + Math.hypot(1, error / LARGE_ERROR)));
}

/** Whatever the values, os, the wire and or add up to the one-way time, and the wire keeps its least. */
function splitOf(span: Span, values: readonly number[]): Split {
  const [offWire = 0, osSlope = 0, osFixed = 0, orFixed = 0, own = 0, queued = 0] = values;
  const { oneWay, protocol, middle } = span;
  const ois = scaleLine(span.sending, own);
  if (protocol === 'blocking') return { os: NO_TIME, or: NO_TIME, ois, wire: oneWay, queued };

  const room = subtractLine(oneWay, leastWire(span));
  const least = oneWay.secondsPerByte - (MAX_CONTENDING * timeOn(oneWay, middle)) / (middle + ENVELOPE_BYTES);
  const slope = Math.min(room.secondsPerByte, Math.max(least, 0)) * (1 - offWire) + offWire * room.secondsPerByte;
  const fixed = fixedRoom(room, slope);
  const os = { seconds: osFixed * fixed, secondsPerByte: osSlope * slope };
  const or = { seconds: orFixed * (fixed - os.seconds), secondsPerByte: slope - os.secondsPerByte };
  return { os, or, ois, wire: subtractLine(subtractLine(oneWay, os), or), queued };
}

/** The values for calls that last as measured, as far as they fit. */
function measuredStart(span: Span): number[] {
  const { oneWay, send, recv } = span;
  const room = subtractLine(oneWay, leastWire(span));
  const share = (part: number, whole: number): number => (whole > 0 ? Math.min(1, part / whole) : 0);
  const slope = Math.min(room.secondsPerByte, send.secondsPerByte + recv.secondsPerByte);
  const fixed = fixedRoom(room, slope);
  return [
    share(slope, room.secondsPerByte),
    share(send.secondsPerByte, slope),
    share(send.seconds, fixed),
    share(recv.seconds, fixed - send.seconds),
    1,
    0,
  ];
}

/** What the overheads may take of the intercept, if they take this slope: the wire pays the rest on the envelope. */
function fixedRoom(room: Line, slope: number): number {
  return Math.max(0, room.seconds - ENVELOPE_BYTES * (room.secondsPerByte - slope));
}

function costsOf(span: Span, split: Split, size: number): Costs {
  const { os, or, ois, wire } = split;
  const transfer = contendingSlope(span, split, size) * (size + ENVELOPE_BYTES);
  const latency = timeOn(wire, size) - transfer;
  return {
    os: timeOn(os, size),
    or: timeOn(or, size),
    ois: timeOn(ois, size),
    latency,
    transfer,
    blocking: span.protocol === 'blocking',
  };
}

/** At both ends of the span. Only an eager message's receive shows `or` alone. */
function callErrorsOf(span: Span, { os, or, ois }: Split): number[] {
  const { protocol, low, high } = span;
  const error = (given: Line, measured: Line, size: number): number => {
    const slight = SLIGHT.ofCall * timeOn(measured, size) + SLIGHT.ofOneWay * timeOn(span.oneWay, size);
    return Math.log((timeOn(given, size) + slight) / (timeOn(measured, size) + slight));
  };
  const errorsAt = (size: number): number[] => [
    protocol === 'blocking' ? 0 : error(os, span.send, size),
    protocol === 'eager' ? error(or, span.recv, size) : 0,
    error(ois, span.isend, size),
  ];
  return errorsAt(low).concat(errorsAt(high));
}
