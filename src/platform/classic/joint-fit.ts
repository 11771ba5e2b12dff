// Chooses every span's split and the platform's two-way slowdown together, from the measured patterns.
import { max, mean, sum } from 'simple-statistics';
import { at, leastBy, neighbours, sortedUnique } from '../../base/lists.js';
import type { FiniteThresholds } from '../../base/protocols.js';
import { WINDOW } from '../../base/experiments/table.js';
import { predict, segmentAt, subtractLine, timeOn } from '../../fit/line.js';
import type { Model } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import { assumedSplit } from './assume.js';
import { clockSeconds, netOfClock } from '../../fit/clock.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import { capacitiesOf, FITTED_PATTERNS, type Conditions } from './pattern-times.js';
import { fitSaturation } from '../links/saturation.js';
import { limiterFor, TWO_WAY_SLOWDOWN } from '../links/sharing.js';
import { fitSpan, type Observation, type SpanFit } from './span-fit.js';
import { MAX_CONTENDING, spansOf, type Span, type Split, type SplitSpan } from './spans.js';

interface JointFit {
  spans: SplitSpan[];
  slowdown: number;
}

/** Spans hold about three of the patterns' sizes: enough for a line, and for averaging out some noise. */
const SPAN_RATIO = 4;

/** A call's curve starts a span only where it jumps by this share of itself, and of the one-way time. */
const JUMP = { ofCall: 0.25, ofOneWay: 0.02 };

/** The slowdown is tried at this many even steps, and then at half the distance, for as long as that changes the loss. */
const SLOWDOWN_SEARCH = { steps: 4, halvings: 9, minChange: 0.01 };

function observationsOf(model: Model): Observation[] {
  return FITTED_PATTERNS.flatMap((pattern) =>
    (model.patterns[pattern] ?? [])
      .filter(({ heldOut, sizeBytes }) => !heldOut && sizeBytes > 0)
      .map(({ sizeBytes, seconds }) => ({ pattern, sizeBytes, seconds: netOfClock(seconds, clockSeconds(model)) })),
  );
}

export function fitJointly(model: Model, thresholds: FiniteThresholds, route: Route): JointFit {
  const observations = observationsOf(model);
  const wide = spansOf(model, thresholds, limitsOf(model, observations));
  const acknowledgement = at(wide, 0).oneWay.seconds;
  const within = ({ fromBytes }: Span): Observation[] =>
    observations.filter(({ sizeBytes }) => segmentAt(wide, sizeBytes).fromBytes === fromBytes);
  const spans = wide.map((span) => ({
    ...span,

    linkSlope: (span.protocol === 'blocking' ? 1 : MAX_CONTENDING) * slopeShown(span, within(span), acknowledgement),
  }));
  const measured = spans.filter((span) => within(span).length > 0);

  const attempt = (
    slowdown: number,
  ): { slowdown: number; loss: number; fits: Map<Span, SpanFit>; conditions: Conditions } => {
    const conditions = { ...capacitiesOf(route, limiterFor(route, slowdown)), acknowledgement };
    const fits = new Map<Span, SpanFit>();
    for (const span of measured) fits.set(span, fitSpan(span, within(span), conditions, nearestFit(span, fits)));
    return { slowdown, conditions, fits, loss: sum([...fits.values()].map(({ loss }) => loss)) };
  };
  const { slowdown, fits, conditions } =
    fitSaturation(model)?.slowdown === TWO_WAY_SLOWDOWN.least ? attempt(TWO_WAY_SLOWDOWN.least) : bestSlowdown(attempt);
  const splitOf = (span: Span): Split => {
    const nearest = nearestFit(span, fits);
    return fits.get(span)?.split ?? (nearest ? fitSpan(span, [], conditions, nearest).split : assumedSplit(span));
  };
  return { slowdown, spans: spans.map((span) => ({ ...span, split: splitOf(span) })) };
}

function bestSlowdown<T extends { slowdown: number; loss: number }>(attempt: (slowdown: number) => T): T {
  const { least, most } = TWO_WAY_SLOWDOWN;
  const { steps, halvings, minChange } = SLOWDOWN_SEARCH;
  const lossOf = ({ loss }: T): number => loss;
  let distance = (most - least) / steps;
  let best = leastBy(
    Array.from({ length: steps + 1 }, (_, step) => attempt(least + step * distance)),
    lossOf,
  );
  for (let halving = 0; halving < halvings; halving++) {
    distance /= 2;
    const beside = [best.slowdown - distance, best.slowdown + distance].filter((some) => some > least && some < most);
    const tried = [best, ...beside.map(attempt)];
    best = leastBy(tried, lossOf);
    if (max(tried.map(lossOf)) < (1 + minChange) * best.loss) break;
  }
  return best;
}

/** A stream that ran faster than the link's supposed rate shows that the link is faster, at these sizes. */
function slopeShown(
  { oneWay, linkSlope }: Span,
  observations: readonly Observation[],
  acknowledgement: number,
): number {
  const slopes = observations
    .filter(({ pattern }) => pattern === 'IsendStream')
    .map(
      ({ sizeBytes, seconds }) =>
        (seconds - acknowledgement - timeOn(oneWay, sizeBytes)) / (WINDOW.oneWay - 1) / (sizeBytes + ENVELOPE_BYTES),
    );
  return Math.min(linkSlope, slopes.length > 0 ? Math.max(0, mean(slopes)) : Infinity);
}

/** Among the spans of the same protocol. */
function nearestFit(span: Span, fits: ReadonlyMap<Span, SpanFit>): SpanFit | undefined {
  const alike = [...fits].filter(([{ protocol }]) => protocol === span.protocol);
  return alike.length === 0 ? undefined : leastBy(alike, ([{ middle }]) => Math.abs(Math.log(middle / span.middle)))[1];
}

function limitsOf({ curves }: Model, observations: readonly Observation[]): number[] {
  const jumps = [curves.send, curves.recv, curves.isend].flatMap(({ segments }) =>
    neighbours(segments).flatMap(([left, right]) => {
      const size = right.fromBytes;
      const [jump, oneWay] = [
        Math.abs(timeOn(subtractLine(right, left), size)),
        predict(curves.roundTrip.segments, size) / 2,
      ];
      return jump > JUMP.ofCall * timeOn(left, size) && jump > JUMP.ofOneWay * oneWay ? size : [];
    }),
  );
  const top = max(observations.map(({ sizeBytes }) => sizeBytes));
  const known = sortedUnique([1, top, ...jumps, ...curves.roundTrip.segments.map(({ fromBytes }) => fromBytes)]);
  const between = neighbours(known.filter((size) => size >= 1 && size <= top)).flatMap(([low, high]) => {
    const count = Math.round(Math.log(high / low) / Math.log(SPAN_RATIO));
    return Array.from({ length: count }, (_, step) => Math.round(low * (high / low) ** (step / count))).slice(1);
  });
  return [...jumps, ...between];
}
