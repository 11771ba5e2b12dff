// Splits one span's one-way time, and chooses its ois, so that SimGrid comes closest to the patterns measured there.
import { at, leastBy } from '../base/lists.js';
import { minimise } from '../fit/least-squares.js';
import { NO_TIME, segmentAt, subtractLine, timeOn, type Line } from '../fit/line.js';
import { ENVELOPE_BYTES } from './constants.js';
import { PATTERN_TIMES, type Conditions, type Costs, type FittedPattern } from './pattern-times.js';
import { leastWire, type Span, type Split, type SplitSpan } from './spans.js';
import { queuedForms, steepened } from './teeth.js';

export interface Aim {
  pattern: FittedPattern;
  sizeBytes: number;
  /** Less the clock. */
  seconds: number;
}

export interface SpanFit {
  /** The span, or its teeth. They share one set of values, so that the settings do not jump from tooth to tooth. */
  teeth: SplitSpan[];
  loss: number;
  /** How far its calls are from their measured durations, as shares of the one-way time. */
  departures: number[];
}

/**
 * The patterns leave the split open, so three weak preferences settle it. Each weighs a share of the one-way time
 * against the log of a pattern's error: calls that last as measured, the neighbour's departure from that, and the wire.
 */
const WEIGHTS = { calls: 0.04, neighbour: 0.1, wire: 0.012 };

/** Beyond this error, a size weighs by the error and not by its square, so one stalled size cannot bend a span. */
const LARGE_ERROR = 0.15;

/** Each tooth lengthens the settings, so a hundred of them must gain as much as a 20% error at one size loses. */
const TOOTH_LOSS = 3e-4;

/** In one-way times. More would be an MPI_Isend that outlasts a whole exchange. */
const MAX_OIS = 4;

/** The values are four shares that split the one-way time, and the two coefficients of ois. */
const HIGHS = [1, 1, 1, 1, MAX_OIS, MAX_OIS];

/** A stream's cost is the largest of three, so each of them is tried as the one that counts. */
const STARTS = [
  [0.1, 0.5, 0.3, 0.3, 0.1, 0.05],
  [0.7, 0.5, 0.5, 0.1, 0.4, 0.4],
  [0.7, 0.2, 0.1, 0.7, 0.1, 0.1],
];

export function fitSpan(span: Span, aims: readonly Aim[], conditions: Conditions, neighbour?: SpanFit): SpanFit {
  const plain = fitTeeth(span, steepened(span), aims, conditions, neighbour);
  const queued = queuedForms(span)
    .filter(({ length }) => length * TOOTH_LOSS < plain.loss)
    .map((teeth) => fitTeeth(span, teeth, aims, conditions, neighbour))
    .map((fit) => ({ ...fit, loss: fit.loss + fit.teeth.length * TOOTH_LOSS }));
  return leastBy([plain, ...queued], ({ loss }) => loss);
}

function fitTeeth(
  span: Span,
  teeth: Span[],
  aims: readonly Aim[],
  conditions: Conditions,
  neighbour?: SpanFit,
): SpanFit {
  const splitterOf = (values: number[]) => (size: number) => splitOf(segmentAt(teeth, size), span, values);
  const residuals = (values: number[]): number[] => {
    const splitAt = splitterOf(values);
    const departures = departuresOf(span, splitAt);
    return [
      ...aims.map(({ pattern, sizeBytes, seconds }) =>
        tempered(Math.log(PATTERN_TIMES[pattern](costsOf(span, splitAt(sizeBytes), sizeBytes), conditions) / seconds)),
      ),
      ...departures.map((departure) => WEIGHTS.calls * departure),
      ...(neighbour?.departures.map((other, index) => WEIGHTS.neighbour * (at(departures, index) - other)) ?? []),
      WEIGHTS.wire * (1 - timeOn(splitAt(span.middle).wire, span.middle) / timeOn(span.oneWay, span.middle)),
    ];
  };
  const { values, loss } = leastBy(
    [measuredStart(span), ...STARTS].map((start) => minimise(residuals, start, HIGHS)),
    (solution) => solution.loss,
  );
  const splitAt = splitterOf(values);
  return {
    teeth: teeth.map((tooth) => ({ ...tooth, split: splitAt(tooth.fromBytes) })),
    loss,
    departures: departuresOf(span, splitAt),
  };
}

/** Its square is the pseudo-Huber loss. */
function tempered(error: number): number {
  return error * Math.sqrt(2 / (1 + Math.hypot(1, error / LARGE_ERROR)));
}

/** Whatever the values, os, the wire and or add up to the one-way time, and the wire keeps its least. */
function splitOf(tooth: Span, whole: Span, values: readonly number[]): Split {
  const [offWire = 0, osSlope = 0, osFixed = 0, orFixed = 0, oisFixed = 0, oisSlope = 0] = values;
  const { oneWay, protocol } = tooth;
  const time = timeOn(whole.oneWay, whole.middle);
  const ois = { seconds: oisFixed * time, secondsPerByte: (oisSlope * time) / whole.middle };
  if (protocol === 'blocking') return { os: NO_TIME, or: NO_TIME, ois, wire: oneWay };

  const room = subtractLine(oneWay, leastWire(tooth));
  const slope = offWire * room.secondsPerByte;
  const fixed = fixedRoom(room, slope);
  const os = { seconds: osFixed * fixed, secondsPerByte: osSlope * slope };
  const or = { seconds: orFixed * (fixed - os.seconds), secondsPerByte: slope - os.secondsPerByte };
  return { os, or, ois, wire: subtractLine(subtractLine(oneWay, os), or) };
}

/** The values for calls that last as measured, as far as they fit. */
function measuredStart(span: Span): number[] {
  const { oneWay, send, recv, isend, middle } = span;
  const [room, time] = [subtractLine(oneWay, leastWire(span)), timeOn(oneWay, middle)];
  const share = (part: number, whole: number): number => (whole > 0 ? Math.min(1, part / whole) : 0);
  const slope = Math.min(room.secondsPerByte, send.secondsPerByte + recv.secondsPerByte);
  const fixed = fixedRoom(room, slope);
  return [
    share(slope, room.secondsPerByte),
    share(send.secondsPerByte, slope),
    share(send.seconds, fixed),
    share(recv.seconds, fixed - send.seconds),
    isend.seconds / time,
    (isend.secondsPerByte * middle) / time,
  ];
}

/** What the overheads may take of the intercept, if they take this slope: the wire pays the rest on the envelope. */
function fixedRoom(room: Line, slope: number): number {
  return Math.max(0, room.seconds - ENVELOPE_BYTES * (room.secondsPerByte - slope));
}

function costsOf({ protocol }: Span, { os, or, ois, wire }: Split, size: number): Costs {
  const transfer = wire.secondsPerByte * (size + ENVELOPE_BYTES);
  const latency = timeOn(wire, size) - transfer;
  return {
    os: timeOn(os, size),
    or: timeOn(or, size),
    ois: timeOn(ois, size),
    latency,
    transfer,
    blocking: protocol === 'blocking',
  };
}

/** At both ends of the span. Only an eager message's receive shows `or` alone. */
function departuresOf(span: Span, splitAt: (size: number) => Split): number[] {
  const { protocol, low, high } = span;
  return [low, high].flatMap((size) => {
    const { os, or, ois } = splitAt(size);
    const share = (given: Line, measured: Line): number =>
      timeOn(subtractLine(given, measured), size) / timeOn(span.oneWay, size);
    return [
      protocol === 'blocking' ? 0 : share(os, span.send),
      protocol === 'eager' ? share(or, span.recv) : 0,
      share(ois, span.isend),
    ];
  });
}
