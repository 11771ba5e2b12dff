// The plots of the fitted curves against message size.
import { max } from 'simple-statistics';
import { formatBandwidth, significant } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { protocolRanges, finiteThresholds } from '../../base/protocols.js';
import { OPERATION_NAMES, samplesOf, type Operation, type Timings } from '../../base/experiments/timings.js';
import { predict, timeOn } from '../../fit/line.js';
import { summarise } from '../../fit/summary.js';
import type { Curve, Point } from '../../base/schema/model.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { linearAxis, logAxis, sizeAxis } from './axes.js';
import type { Layer, Plot, XY } from './plot.js';

/** A straight line is a curve on log-log axes, so each is drawn through this many points. */
const STEPS_PER_SEGMENT = 24;

export function measurementsPlot(result: CalibrationResult, timings: Timings, operation: Operation): Plot {
  const curve = result.model.curves[operation];
  const samples = samplesOf(timings, operation);
  const keptOf = new Map(summarise(samples, result.model.outliers, []).map(({ sizeBytes, kept }) => [sizeBytes, kept]));
  const [kept, trimmed]: [XY[], XY[]] = [[], []];
  for (const { sizeBytes, seconds } of samples) {
    const bounds = keptOf.get(sizeBytes) ?? [seconds];
    (seconds >= at(bounds, 0) && seconds <= at(bounds, -1) ? kept : trimmed).push([sizeBytes, seconds]);
  }
  const y = logAxis(
    'Time',
    samples.map(({ seconds }) => seconds),
  );
  const limits = curve.segments.slice(1).map(({ fromBytes }): XY[] => [
    [fromBytes, y.low],
    [fromBytes, y.high],
  ]);
  return {
    ...againstSize(result, curve, `${operation}-fit`, OPERATION_NAMES[operation]),
    y,
    layers: [
      { name: 'trimmed', colour: 'trimmed', width: 2, dots: trimmed },
      { name: 'measured', colour: 'blue', width: 2, dots: kept },
      { name: 'segment limits', colour: 'muted', width: 0.8, dashed: true, lines: limits },
      { name: 'fitted segments', colour: 'red', width: 2, lines: segmentLines(curve, (_, seconds) => seconds) },
    ],
  };
}

export function residualsPlot(result: CalibrationResult, operation: Operation): Plot {
  const curve = result.model.curves[operation];
  const residual = ({ sizeBytes, seconds }: Point): number => 100 * (predict(curve.segments, sizeBytes) / seconds - 1);
  const reach = curve.points.reduce((most, point) => Math.max(most, Math.abs(residual(point))), 1);
  const base = againstSize(result, curve, `${operation}-residuals`, `${OPERATION_NAMES[operation]}: residuals`);
  return {
    ...base,
    y: linearAxis(
      'Relative error of the fit',
      -reach,
      reach,
      (percent) => `${percent > 0 ? '+' : ''}${significant(percent, 3)}%`,
    ),
    layers: [
      {
        colour: 'muted',
        width: 1,
        lines: [
          [
            [base.x.low, 0],
            [base.x.high, 0],
          ],
        ],
      },
      ...pointLayers(curve, residual),
    ],
  };
}

export function bandwidthPlot(result: CalibrationResult): Plot {
  const curve = result.model.curves.roundTrip;
  const rate = (sizeBytes: number, roundTripSeconds: number): number => (2 * sizeBytes) / roundTripSeconds;
  const rates = curve.points.map(({ sizeBytes, seconds }) => rate(sizeBytes, seconds));
  const base = againstSize(result, curve, 'bandwidth', 'Effective bandwidth');
  const nominal = result.route.bytesPerSecond;
  const peak = max(rates);
  // A nominal value far above the data would flatten it.
  const showsNominal = nominal < 4 * peak;
  return {
    ...base,
    y: linearAxis('Size over one-way time', 0, 1.03 * Math.max(peak, showsNominal ? nominal : 0), formatBandwidth),
    layers: [
      ...pointLayers(curve, ({ sizeBytes, seconds }) => rate(sizeBytes, seconds)),
      { name: 'fitted', colour: 'red', width: 1.8, lines: segmentLines(curve, rate) },
      {
        name: 'nominal',
        colour: 'muted',
        width: 1,
        dashed: true,
        lines: showsNominal
          ? [
              [
                [base.x.low, nominal],
                [base.x.high, nominal],
              ],
            ]
          : [],
      },
    ],
  };
}

export function againstSize(
  result: CalibrationResult,
  { points }: Pick<Curve, 'points'>,
  id: string,
  title: string,
): Omit<Plot, 'y' | 'layers'> {
  const [from, to] = [at(points, 0).sizeBytes, at(points, -1).sizeBytes];
  return { id, title, x: sizeAxis(from, to), protocols: protocolRanges(finiteThresholds(result), from, to) };
}

export function pointLayers({ points }: Pick<Curve, 'points'>, valueOf: (point: Point) => number): Layer[] {
  const dots = (heldOut: boolean): XY[] =>
    points.filter((point) => point.heldOut === heldOut).map((point) => [point.sizeBytes, valueOf(point)]);
  return [
    { name: 'trimmed mean', colour: 'blue', width: 4, dots: dots(false) },
    { name: 'held out', colour: 'ink', width: 5, dots: dots(true) },
  ];
}

function segmentLines({ segments, points }: Curve, valueOf: (sizeBytes: number, seconds: number) => number): XY[][] {
  return segments.flatMap((segment, index) => {
    const from = Math.max(1, segment.fromBytes, at(points, 0).sizeBytes);
    const to = Math.min((segments[index + 1]?.fromBytes ?? Infinity) - 1, at(points, -1).sizeBytes);
    const sizes = Array.from(
      { length: STEPS_PER_SEGMENT + 1 },
      (_, step) => from * (to / from) ** (step / STEPS_PER_SEGMENT),
    );
    return from > to ? [] : [sizes.map((size): XY => [size, valueOf(size, timeOn(segment, size))])];
  });
}
