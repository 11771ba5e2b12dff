import { scaleLinear, scaleLog } from 'd3-scale';
import { formatBytes, formatSeconds, significant } from '../../base/format.js';

export interface Axis {
  label: string;
  /** Gives 0 at one end of the axis and 1 at the other. */
  position: (value: number) => number;
  low: number;
  high: number;
  ticks: number[];
  format: (value: number) => string;
}

const MAX_TICKS = 7;

/** Logarithmic, with ticks at powers of two. A size of 0 is drawn at 1. */
export function sizeAxis(fromBytes: number, toBytes: number): Axis {
  const [low, high] = [Math.max(1, fromBytes) / 1.3, Math.max(2, toBytes) * 1.3];
  const [first, last] = [Math.ceil(Math.log2(low)), Math.floor(Math.log2(high))];
  const step = [1, 2, 5, 10].find((octaves) => (last - first) / octaves < MAX_TICKS) ?? 10;
  const powers = Array.from({ length: last - first + 1 }, (_, index) => first + index).filter(
    (power) => power % step === 0,
  );
  const scale = scaleLog([low, high], [0, 1]);
  return {
    label: 'Message size',
    position: (size) => scale(Math.max(1, size)),
    low,
    high,
    ticks: powers.length > 1 ? powers.map((power) => 2 ** power) : scaleLinear([low, high], [0, 1]).ticks(4),
    format: formatBytes,
  };
}

/** Logarithmic, around the values that are above 0. */
export function logAxis(label: string, values: Iterable<number>, format: Axis['format'] = formatSeconds): Axis {
  let [least, most] = [Infinity, 0];
  for (const value of values) if (value > 0) [least, most] = [Math.min(least, value), Math.max(most, value)];
  const [low, high] = most > 0 ? [least / 1.4, most * 1.4] : [0.1, 10];
  const scale = scaleLog([low, high], [0, 1]);
  const decades = Array.from({ length: 40 }, (_, index) => 10 ** (index - 20));
  const ticks = [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]]
    .map((steps) =>
      decades.flatMap((decade) => steps.map((step) => step * decade)).filter((tick) => tick >= low && tick <= high),
    )
    .find((some, index) => some.length <= MAX_TICKS || index === 3);
  return { label, position: scale, low, high, ticks: ticks ?? [], format };
}

export function ratioAxis(ratios: readonly number[]): Axis {
  return logAxis('Measured over fitted', [1, ...ratios], (ratio) => `${significant(ratio, 2)}×`);
}

export function linearAxis(label: string, from: number, to: number, format: Axis['format']): Axis {
  const scale = scaleLinear([from, to > from ? to : from + 1], [0, 1]).nice(5);
  const [low = from, high = to] = scale.domain();
  return { label, position: scale, low, high, ticks: scale.ticks(5), format };
}
