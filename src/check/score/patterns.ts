// Predicted against measured time for whole patterns, with too fast and too slow counted alike.
import { mean, median } from 'simple-statistics';
import { MOST_OFF_BY } from '../../base/format.js';
import { at, leastBy } from '../../base/lists.js';
import { GROUP_NAMES, GROUPS, PATTERN_NAMES, PATTERNS, type PatternName } from '../../base/experiments/table.js';
import { OPERATION_NAMES, type Operation } from '../../base/experiments/timings.js';
import { predict } from '../../fit/line.js';
import type { Model, Point } from '../../base/schema/model.js';
import type { GroupScore, Validation } from '../../base/schema/validation.js';
import type { PatternPredictor, Predictor } from '../../platform/classic/formula.js';

interface Ratio {
  title: string;
  sizeBytes: number;
  /** Predicted over measured. */
  ratio: number;
}

/** The larger of two times over the smaller, minus 1: twice too fast is 100%, like twice too slow. */
export function offBy(ratio: number): number {
  return Math.min(MOST_OFF_BY, Math.max(ratio, 1 / ratio) - 1);
}

/** By the geometric mean. */
export function typicalOffBy(ratios: readonly number[]): number {
  return Math.exp(mean(ratios.map((ratio) => Math.abs(Math.log(ratio))))) - 1;
}

/** Did any setting rest on the pattern? */
export function isFitted(pattern: PatternName, [point]: readonly { scale?: number }[]): boolean {
  const { group, counts } = PATTERNS[pattern];
  if (group === 'collectives') return (point?.scale ?? 2) > 2;
  return group !== 'unseen' && group !== 'cluster' && counts !== 'senders';
}

export function scorePatterns(
  model: Model,
  single: Predictor,
  predictor: PatternPredictor,
  defaults?: PatternPredictor,
): Pick<Validation, 'summary' | 'patterns'> {
  // A call is a part of its message, so its error counts by its share of that. Nanoseconds then weigh as little as they do.
  const ratioOf = (isCall: boolean, { sizeBytes, seconds }: Point, predicted: number): number => {
    const oneWay = predict(model.curves.roundTrip.segments, sizeBytes) / 2;
    const rest = isCall ? Math.max(0, oneWay - Math.min(seconds, predicted)) : 0;
    return (predicted + rest) / (seconds + rest);
  };
  const scored = PATTERN_NAMES.flatMap((pattern) => {
    const points = (model.patterns[pattern] ?? []).flatMap((point) => {
      const predictedSeconds = predictor(pattern, point);
      return predictedSeconds
        ? { ...point, predictedSeconds, defaultsSeconds: defaults?.(pattern, point) ?? null }
        : [];
    });
    const { title, group } = PATTERNS[pattern];
    const scoredPoints = countedOf(points);
    const ratios = scoredPoints.map((point) => ({
      title,
      sizeBytes: point.sizeBytes,
      ratio: ratioOf(group === 'calls', point, point.predictedSeconds),
    }));
    return points.length === 0 ? [] : { pattern, group, points, scoredPoints, ratios };
  });
  const ratiosOf = (operation: Operation): Ratio[] =>
    countedOf(model.curves[operation].points).map((point) => ({
      title: OPERATION_NAMES[operation],
      sizeBytes: point.sizeBytes,
      ratio: ratioOf(operation !== 'roundTrip', point, single(operation, point.sizeBytes)),
    }));
  // An empty message pays no overhead, and a benchmark's table times no call.
  const calls = (['send', 'isend', 'recv'] as const)
    .flatMap(ratiosOf)
    .filter(({ sizeBytes, ratio }) => sizeBytes > 0 && ratio > 0);

  return {
    summary: [
      { group: 'roundTrip', ...offsOf(ratiosOf('roundTrip')) },
      ...GROUPS.flatMap((group) => {
        const own = scored.filter((some) => some.group === group);
        // A barrier has no size to hold out, and would flatter the choice of the algorithms.
        const heldOut = own.filter(({ scoredPoints }) => group === 'collectives' && scoredPoints[0]?.heldOut);
        const ratios = [
          ...(group === 'calls' ? calls : []),
          ...(heldOut.length > 0 ? heldOut : own).flatMap((some) => some.ratios),
        ];
        return ratios.length === 0 ? [] : { group, ...offsOf(ratios) };
      }),
    ],
    patterns: scored.map(({ pattern, group, points, scoredPoints, ratios }) => {
      const noises = scoredPoints.flatMap(({ noise }) => noise ?? []);
      const withDefaults = scoredPoints.flatMap(({ defaultsSeconds, seconds }) =>
        defaultsSeconds ? defaultsSeconds / seconds : [],
      );
      return {
        pattern,
        group,
        scoredOn: !isFitted(pattern, points) || scoredPoints.some(({ heldOut }) => heldOut) ? 'held-out' : 'fitted',
        ...offsOf(ratios),
        bias: Math.exp(mean(ratios.map(({ ratio }) => Math.log(ratio)))) - 1,
        defaultsTypical: withDefaults.length > 0 ? typicalOffBy(withDefaults) : null,
        noise: noises.length > 0 ? median(noises) : null,
        predictions: points.map(({ sizeBytes, scale, seconds, predictedSeconds, defaultsSeconds }) => ({
          sizeBytes,
          ...(scale !== undefined && { scale }),
          measuredSeconds: seconds,
          predictedSeconds,
          defaultsSeconds,
        })),
      };
    }),
  };
}

/** Adds the round trips within a host. `predicted` has one for each point of that model. */
export function withSameHost(
  scores: Pick<Validation, 'summary' | 'patterns'>,
  model: Model | undefined,
  predicted: readonly number[] = [],
): Pick<Validation, 'summary' | 'patterns' | 'sameHost'> {
  if (!model) return { ...scores, sameHost: [] };
  const points = model.curves.roundTrip.points.map((point, index) => ({
    ...point,
    predictedSeconds: at(predicted, index),
  }));
  const ratios = countedOf(points).map(({ sizeBytes, seconds, predictedSeconds }) => ({
    title: GROUP_NAMES.roundTrip,
    sizeBytes,
    ratio: predictedSeconds / seconds,
  }));
  return {
    ...scores,
    summary: [...scores.summary, { group: 'sameHost', ...offsOf(ratios) }],
    sameHost: points.map(({ sizeBytes, seconds, predictedSeconds }) => ({
      sizeBytes,
      measuredSeconds: seconds,
      predictedSeconds,
      defaultsSeconds: null,
    })),
  };
}

/** The held-out points, or all where none is. */
function countedOf<T extends Point>(points: readonly T[]): readonly T[] {
  return points.some(({ heldOut }) => heldOut) ? points.filter(({ heldOut }) => heldOut) : points;
}

export function offsOf(ratios: readonly Ratio[]): Omit<GroupScore, 'group'> {
  const { title, sizeBytes, ratio } = leastBy(ratios, (some) => -offBy(some.ratio));
  return {
    sizes: ratios.length,
    typical: typicalOffBy(ratios.map((some) => some.ratio)),
    worst: { title, sizeBytes, offBy: offBy(ratio), tooQuick: ratio < 1 },
  };
}
