// Predicted against measured time.
import { mean, median, quantile } from 'simple-statistics';
import { protocolAt, protocolRanges, type FiniteThresholds } from '../../base/protocols.js';
import { OPERATIONS, type Operation } from '../../base/experiments/timings.js';
import { sparseRanges } from '../../fit/coverage.js';
import type { Model, Point } from '../../base/schema/model.js';
import type { Errors, Score, Validation } from '../../base/schema/validation.js';
import type { Predictor } from '../../platform/classic/formula.js';

export function scoreModel(
  model: Model,
  thresholds: FiniteThresholds,
  predictor: Predictor,
  defaults: Predictor | undefined,
): Pick<Validation, 'scoredOn' | 'scores' | 'predictions' | 'sparse'> {
  const anyHeldOut = model.curves.roundTrip.points.some(({ heldOut }) => heldOut);
  const ranges = ['all', ...protocolRanges(thresholds, 0, Infinity).map(({ protocol }) => protocol)] as const;

  const score = (operation: Operation, range: Score['range']): Score[] => {
    const points = model.curves[operation].points.filter(
      ({ sizeBytes, heldOut }) =>
        heldOut === anyHeldOut && (range === 'all' || range === protocolAt(thresholds, sizeBytes)),
    );
    if (points.length === 0) return [];
    const noises = points.flatMap(({ noise }) => noise ?? []);
    return [
      {
        operation,
        range,
        sizes: points.length,
        error: errorsOf(points, operation, predictor),
        defaultsError: defaults ? errorsOf(points, operation, defaults) : null,
        noise: noises.length > 0 ? median(noises) : null,
      },
    ];
  };

  return {
    scoredOn: anyHeldOut ? 'held-out' : 'fitted',
    sparse: sparseRanges(model, thresholds),
    scores: OPERATIONS.flatMap((operation) => ranges.flatMap((range) => score(operation, range))),
    predictions: OPERATIONS.flatMap((operation) =>
      model.curves[operation].points.map(({ sizeBytes, seconds }) => ({
        operation,
        sizeBytes,
        measuredSeconds: seconds,
        predictedSeconds: predictor(operation, sizeBytes),
        defaultsSeconds: defaults?.(operation, sizeBytes) ?? null,
      })),
    ),
  };
}

function errorsOf(points: readonly Point[], operation: Operation, predictor: Predictor): Errors {
  const signed = points.map(({ sizeBytes, seconds }) => predictor(operation, sizeBytes) / seconds - 1);
  const absolute = signed.map(Math.abs);
  return { median: median(absolute), mean: mean(absolute), p95: quantile(absolute, 0.95), bias: mean(signed) };
}
