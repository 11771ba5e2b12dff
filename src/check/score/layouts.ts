// Simulated against measured time on whole hosts, by benchmark and layout.
import { geometricMean, median } from 'simple-statistics';
import { MOST_OFF_BY } from '../../base/format.js';
import type { LayoutTimings, LeftOut, Log } from '../../base/schema/layouts.js';
import type { LayoutScores } from '../../base/schema/validation.js';
import { hostCountOf, titleOfSeries } from '../../base/series.js';
import { layoutTimingsIn, totalLeftOut } from '../../fit/layouts.js';
import type { SimulatedLayouts } from '../simulator/layouts.js';
import { offsOf, typicalOffBy } from './patterns.js';

export interface ScoredTimings {
  timings: readonly LayoutTimings[];
  /** The rows of their logs that gave no timing. */
  leftOut: readonly LeftOut[];
}

export function toBeScored(logs: readonly Log[]): ScoredTimings {
  return { timings: layoutTimingsIn(logs), leftOut: logs.flatMap(({ leftOut }) => leftOut) };
}

export function scoreLayouts(
  { timings, leftOut }: ScoredTimings,
  simulated: SimulatedLayouts,
  fitted: readonly LayoutTimings[],
): LayoutScores {
  const ratioOf = (some: { measuredSeconds: number; predictedSeconds: number }): number =>
    some.predictedSeconds / some.measuredSeconds;
  const scores = timings.flatMap(({ points, ...series }) => {
    const predictions = points.flatMap((point) => {
      const predictedSeconds = simulated.seconds.get(point);
      if (predictedSeconds === undefined) return [];
      return {
        sizeBytes: point.sizeBytes,
        measuredSeconds: point.seconds,
        predictedSeconds: Math.max(predictedSeconds, point.seconds / MOST_OFF_BY),
      };
    });
    if (predictions.length === 0) return [];
    const title = titleOfSeries(series);
    const noises = points.flatMap(({ noise }) => noise ?? []);
    return {
      ...series,
      group: 'layouts' as const,
      hosts: hostCountOf(series),
      isFitted: fitted.some((some) => titleOfSeries(some) === title),
      ...offsOf(predictions.map((some) => ({ title, sizeBytes: some.sizeBytes, ratio: ratioOf(some) }))),
      bias: geometricMean(predictions.map(ratioOf)) - 1,
      noise: noises.length > 0 ? median(noises) : null,
      predictions,
    };
  });
  const ratios = scores.flatMap(({ predictions }) => predictions.map(ratioOf));
  return {
    rows: ratios.length,
    typical: ratios.length > 0 ? typicalOffBy(ratios) : null,
    leftOut: totalLeftOut([...leftOut, ...simulated.leftOut]),
    scores,
  };
}
