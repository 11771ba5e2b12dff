// The report's section on whole hosts: real against simulated, over the sizes and over the hosts.
import { max, min } from 'simple-statistics';
import { formatBytes } from '../../base/format.js';
import { at, groupBy, sortedUnique } from '../../base/lists.js';
import type { LayoutScore, LayoutScores } from '../../base/schema/validation.js';
import { formatLayout } from '../../base/series.js';
import { describeRows, layoutTable } from '../wording/layouts.js';
import { logAxis, sizeAxis, type Axis } from './axes.js';
import { Markup, section, table } from './markup.js';
import type { Colour } from './palette.js';
import { plots, type Layer, type Plot, type XY } from './plot.js';

const COLOURS: Colour[] = ['blue', 'red', 'green', 'purple', 'muted'];

/** Of the sizes that all layouts have, so many are followed over the hosts. */
const SIZES_SHOWN = 4;

type Prediction = LayoutScore['predictions'][number];

interface Curve {
  name: string;
  points: [x: number, Prediction][];
}

export function layoutsSection(layouts: LayoutScores): Markup {
  const byBenchmark = [...groupBy(layouts.scores, ({ title }) => title).values()];
  return section(
    'Whole hosts',
    `The dots are the benchmarks' times, and the lines SimGrid's. ${describeRows(layouts)}`,
    table(layoutTable(layouts), 3),
    plots(byBenchmark.flatMap((scores, index) => [...overSizes(scores, index), ...overHosts(scores, index)])),
  );
}

function overSizes(scores: readonly LayoutScore[], index: number): Plot[] {
  const parts = groupBy([...scores.entries()], ([place]) => Math.floor(place / COLOURS.length));
  return [...parts].map(([part, some]) => {
    const curves = some.map(([, score]): Curve => ({
      name: formatLayout(score),
      points: score.predictions.map((one) => [one.sizeBytes, one]),
    }));
    const sizes = curves.flatMap(({ points }) => points.map(([size]) => size));
    return plotOf(
      `hosts-${index}-sizes-${part}`,
      `${at(scores, 0).title}, over the sizes`,
      sizeAxis(min(sizes), max(sizes)),
      curves,
    );
  });
}

/** Over the ranks, where the hosts are not all filled alike. */
function overHosts(scores: readonly LayoutScore[], index: number): Plot[] {
  const isByHosts = new Set(scores.map(({ perHost }) => perHost)).size === 1;
  const countOf = ({ hosts, ranks }: LayoutScore): number => (isByHosts ? hosts : ranks);
  const sizes = at(scores, 0)
    .predictions.map(({ sizeBytes }) => sizeBytes)
    .filter((size) => scores.every(({ predictions }) => predictions.some(({ sizeBytes }) => sizeBytes === size)));
  if (scores.length < 2 || sizes.length === 0) return [];
  const shown = Array.from({ length: SIZES_SHOWN }, (_, step) =>
    at(sizes, Math.round((step * (sizes.length - 1)) / (SIZES_SHOWN - 1))),
  );
  const curves = sortedUnique(shown).map((size): Curve => ({
    name: formatBytes(size),
    points: scores.flatMap((score) =>
      score.predictions
        .filter(({ sizeBytes }) => sizeBytes === size)
        .map((one): Curve['points'][number] => [countOf(score), one]),
    ),
  }));
  const counts = sortedUnique(scores.map(countOf));
  const unit = isByHosts ? 'hosts' : 'ranks';
  const x = { ...logAxis(isByHosts ? 'Hosts' : 'Ranks', counts, String), ticks: counts };
  return [plotOf(`hosts-${index}-${unit}`, `${at(scores, 0).title}, over the ${unit}`, x, curves)];
}

function plotOf(id: string, title: string, x: Axis, curves: readonly Curve[]): Plot {
  const layers = curves.flatMap(({ name, points }, index): Layer[] => {
    const colour = at(COLOURS, index);
    const along = (key: 'measuredSeconds' | 'predictedSeconds'): XY[] =>
      points.map(([place, one]) => [place, one[key]]);
    const simulated = along('predictedSeconds');
    return [
      { name, colour, width: 6, dots: along('measuredSeconds') },
      // One point makes no line.
      simulated.length > 1 ? { colour, width: 1.8, lines: [simulated] } : { colour, width: 3, dots: simulated },
    ];
  });
  const times = curves.flatMap(({ points }) =>
    points.flatMap(([, one]) => [one.measuredSeconds, one.predictedSeconds]),
  );
  return { id, title, x, y: logAxis('Time', times), layers };
}
