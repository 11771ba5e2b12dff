// What SimGrid, or the formula, predicts against what was measured.
import { protocolRanges, finiteThresholds } from '../../base/protocols.js';
import { PATTERNS } from '../../base/experiments/table.js';
import { OPERATION_NAMES, type Operation } from '../../base/experiments/timings.js';
import type { Point } from '../../base/schema/model.js';
import type { CalibrationResult, SameHost } from '../../base/schema/result.js';
import type { PatternScore } from '../../base/schema/validation.js';
import { logAxis } from './axes.js';
import { againstSize, pointLayers } from './model-plots.js';
import type { Layer, Plot, XY } from './plot.js';

type Prediction = PatternScore['predictions'][number];

export function operationPlot(result: CalibrationResult, operation: Operation): Plot {
  const own = result.validation.predictions.filter((prediction) => prediction.operation === operation);
  return simulationPlot(result, operation, OPERATION_NAMES[operation], result.model.curves[operation].points, own);
}

/** As for a barrier, or the old tool's load test. */
export function isByRanks({ predictions }: PatternScore): boolean {
  const count = (key: 'scale' | 'sizeBytes'): number => new Set(predictions.map((some) => some[key])).size;
  return count('scale') > 1 && count('scale') >= count('sizeBytes');
}

/** On the most ranks that it was timed on. */
export function patternPlot(result: CalibrationResult, { pattern, predictions }: PatternScore): Plot {
  const isLargest = ({ scale }: { scale?: number }): boolean => scale === predictions.at(-1)?.scale;
  const points = result.model.patterns[pattern]?.filter(isLargest) ?? [];
  return simulationPlot(result, pattern, PATTERNS[pattern].title, points, predictions.filter(isLargest));
}

export function sameHostPlot(result: CalibrationResult, sameHost: SameHost): Plot {
  const plot = simulationPlot(
    result,
    'same-host',
    'Within a host',
    sameHost.model.curves.roundTrip.points,
    result.validation.sameHost,
  );
  return {
    ...plot,
    protocols: protocolRanges(finiteThresholds(sameHost), sameHost.model.range.fromBytes, sameHost.model.range.toBytes),
  };
}

function simulationPlot(
  result: CalibrationResult,
  id: string,
  title: string,
  points: Point[],
  predictions: readonly Prediction[],
): Plot {
  const simulated = result.validation.method === 'simgrid';
  const word = simulated ? 'simulated' : 'predicted';
  const lineOf = (key: 'predictedSeconds' | 'defaultsSeconds'): XY[] =>
    predictions.flatMap((some): XY[] => (some[key] === null ? [] : [[some.sizeBytes, some[key]]]));
  const [ours, defaults] = [lineOf('predictedSeconds'), lineOf('defaultsSeconds')];
  // One size makes no line.
  const drawn = (line: XY[]): Partial<Layer> => (line.length > 1 ? { lines: [line] } : { dots: line, width: 7 });
  return {
    ...againstSize(result, { points }, `${id}-${word}`, `${title}: ${word} against measured`),
    y: logAxis('Time', [
      ...points.map(({ seconds }) => seconds),
      ...[...ours, ...defaults].map(([, seconds]) => seconds),
    ]),
    layers: [
      ...pointLayers({ points }, ({ seconds }) => seconds),
      { name: simulated ? 'SimGrid, calibrated' : 'formula', colour: 'red', width: 1.8, ...drawn(ours) },
      { name: 'SimGrid, defaults', colour: 'purple', width: 1.8, dashed: true, ...drawn(defaults) },
    ],
  };
}
