// The report's section on the whole cluster.
import { max } from 'simple-statistics';
import { formatBandwidth, formatFlops, formatSeconds } from '../../base/format.js';
import { at, groupBy } from '../../base/lists.js';
import { formatCallThresholds } from '../../base/protocols.js';
import { PATTERNS, patternsIn, type PatternName } from '../../base/experiments/table.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { totalRate } from '../../platform/links/saturation.js';
import { describePlatform } from '../wording/result.js';
import type { SimulatedPoint } from '../../check/simulator/experiments.js';
import type { Switches } from '../../base/schema/model.js';
import { inTreeOrder, levelOf } from '../../base/tree.js';
import { describeSwitches } from '../wording/switches.js';
import { linearAxis, type Axis } from './axes.js';
import { section, table, type Markup } from './markup.js';
import type { Colour } from './palette.js';
import { plots, type Layer, type Plot, type XY } from './plot.js';
import { sameHostPlot } from './simulation-plots.js';

const COLOURS = ['blue', 'red', 'green', 'purple'] as const;

export function clusterSection(result: CalibrationResult): Markup | undefined {
  const { model, sameHost, uncalibrated } = result;
  if (!model.cluster && !sameHost) return undefined;
  const loads = patternsIn('saturation').filter((name) => model.patterns[name]);
  const remarks = uncalibrated.filter(({ code }) => ['cluster', 'backbone', 'same-host'].includes(code));
  const hosts =
    model.cluster?.hosts.filter((host) => host.roundTripSeconds ?? host.flopsPerSecond ?? host.bytesPerSecond) ?? [];
  return section(
    'The whole cluster',
    [
      `The platform has ${describePlatform(result.platform)}. `,
      sameHost ? `Within a host, the thresholds are ${formatCallThresholds(sameHost)}. ` : '',
      `${describeSwitches(result) ?? ''} `,
      remarks.map(({ message }) => `${message} `),
    ],
    plots([
      ...(model.cluster?.switches?.trips.length
        ? [latencyPlot(model.cluster.switches, model.cluster.hosts.length)]
        : []),
      ...(loads.length > 0 ? [saturationPlot(result, loads)] : []),
      ...(sameHost ? [sameHostPlot(result, sameHost)] : []),
    ]),
    hosts.length > 0 &&
      table(
        [
          ['Host', 'Ranks', 'Speed', 'Round trip to the first', 'Best link'],
          ...hosts.map(
            ({ name, ranks, flopsPerSecond: flops, roundTripSeconds: seconds, bytesPerSecond: rate, leftOut }) => [
              leftOut ? `${name} (left out)` : name,
              String(ranks),
              flops === null ? '-' : formatFlops(flops),
              seconds === null ? '-' : formatSeconds(seconds),
              rate === null ? '-' : formatBandwidth(rate),
            ],
          ),
        ],
        1,
      ),
  );
}

/** Each timed pair is a dot at both of its hosts. */
function latencyPlot({ levels, trips }: Switches, count: number): Plot {
  const places = new Map(inTreeOrder(levels, [...Array<number>(count).keys()]).map((host, place) => [host, place + 1]));
  const byLevel = [...groupBy(trips, ([a, b]) => levelOf(levels, a, b))].sort(([a], [b]) => a - b);
  return {
    id: 'latencies',
    title: 'Round trips between the hosts',
    x: linearAxis('Hosts, switch by switch', 0, count + 1, String),
    y: linearAxis('Round trip', 0, 1.1 * max(trips.map(([, , seconds]) => seconds)), formatSeconds),
    layers: byLevel.map(([level, some]) => ({
      name: level === 0 ? 'one switch' : `${2 * level + 1} switches`,
      colour: at(COLOURS, level % COLOURS.length),
      width: 5,
      dots: some.flatMap(([a, b, seconds]) => [a, b].map((host): XY => [places.get(host) ?? 0, seconds])),
    })),
  };
}

function saturationPlot(result: CalibrationResult, names: PatternName[]): Plot {
  const layers = names.flatMap((name, index) =>
    scaleLayers(result, name, at(COLOURS, index % COLOURS.length), (point, seconds) => totalRate(name, point, seconds)),
  );
  return againstScale(
    'saturation',
    'Total rate: measured (dots) and simulated (lines)',
    'Flows at once',
    layers,
    'Total rate',
    formatBandwidth,
  );
}

/** For a pattern that was measured on several numbers of ranks. */
export function ranksPlot(result: CalibrationResult, name: PatternName): Plot {
  const layers = scaleLayers(result, name, 'blue', ({ scale = 2 }, seconds) => [scale, seconds]);
  return againstScale(
    name,
    `${PATTERNS[name].title}: measured (dots) and simulated`,
    'Ranks',
    layers,
    'Time',
    formatSeconds,
  );
}

function scaleLayers(
  { model, validation }: CalibrationResult,
  name: PatternName,
  colour: Colour,
  place: (point: SimulatedPoint, seconds: number) => XY,
): Layer[] {
  const predictions = validation.patterns.find(({ pattern }) => pattern === name)?.predictions ?? [];
  const lines = [...groupBy(predictions, ({ sizeBytes }) => sizeBytes).values()].map((some) => {
    const line = some.map((point) => place(point, point.predictedSeconds));
    // One point makes no line, so it gets a dash.
    return line.length > 1
      ? line
      : line.flatMap(([x, y]): XY[] => [
          [x - 0.2, y],
          [x + 0.2, y],
        ]);
  });
  const dots = model.patterns[name]?.map((point) => place(point, point.seconds)) ?? [];
  return [
    { name: PATTERNS[name].title.replace('Pairs of hosts, ', '').toLowerCase(), colour, width: 7, dots },
    { colour, width: 1.8, lines },
  ];
}

function againstScale(
  id: string,
  title: string,
  scale: string,
  layers: Layer[],
  label: string,
  format: Axis['format'],
): Plot {
  const points = layers.flatMap(({ dots = [], lines = [] }) => [...dots, ...lines.flat()]);
  return {
    id,
    title,
    x: linearAxis(scale, 0, max(points.map(([x]) => x)) + 1, String),
    y: linearAxis(label, 0, 1.05 * max(points.map(([, y]) => y)), format),
    layers,
  };
}
