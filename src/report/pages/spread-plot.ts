import { median, quantile } from 'simple-statistics';
import { groupBy } from '../../base/lists.js';
import { samplesOf, type Timings } from '../../base/experiments/timings.js';
import { predict } from '../../fit/line.js';
import type { Spread } from '../../base/schema/model.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { ratioAxis } from './axes.js';
import { againstSize } from './model-plots.js';
import type { Layer, Plot, XY } from './plot.js';

const PERCENTILES = [
  [10, 'green'],
  [50, 'blue'],
  [90, 'red'],
] as const;

/** Measured percentiles for each half of an octave, against those that the C++ platform draws from. */
export function spreadPlot(result: CalibrationResult, { ranges }: Spread, timings: Timings): Plot {
  const { curves, range } = result.model;
  const bins = [
    ...groupBy(samplesOf(timings, 'roundTrip'), ({ sizeBytes }) => Math.floor(2 * Math.log2(sizeBytes))).values(),
  ].map((rows) => ({
    size: median(rows.map(({ sizeBytes }) => sizeBytes)),
    ratios: rows.map(({ sizeBytes, seconds }) => seconds / predict(curves.roundTrip.segments, sizeBytes)),
  }));
  const layers = PERCENTILES.flatMap(([percentile, colour]): Layer[] => [
    {
      name: `${percentile}th percentile`,
      colour,
      width: 4,
      dots: bins.map(({ size, ratios }) => [size, quantile(ratios, percentile / 100)]),
    },
    {
      colour,
      width: 1.8,
      lines: ranges.map(({ fromBytes, ratios }, index) =>
        [Math.max(fromBytes, range.fromBytes), ranges[index + 1]?.fromBytes ?? range.toBytes].map((size): XY => [
          size,
          quantile(ratios, percentile / 100),
        ]),
      ),
    },
  ]);
  return {
    ...againstSize(result, curves.roundTrip, 'spread', 'Round trip: measured (dots) and modelled spread'),
    y: ratioAxis(layers.flatMap(({ dots = [] }) => dots.map(([, ratio]) => ratio))),
    layers,
  };
}
