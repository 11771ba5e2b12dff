// Levenberg-Marquardt within bounds. ml-levenberg-marquardt only clamps, and stalls where the optimum is on a bound.
import { Matrix, solve } from 'ml-matrix';
import { at } from '../base/lists.js';

export interface Solution {
  values: number[];
  /** The sum of the squared residuals. */
  loss: number;
}

const MAX_STEPS = 40;
const NUDGE = 1e-5;
const DAMPING = { first: 1e-2, least: 1e-7, most: 1e4, factor: 6 };

/** A step that gains less than this share of the loss is the last. */
const MIN_GAIN = 1e-4;

/** Finds values from 0 to `highs` with the least squared residuals, near `start`. They should be of the order of 1. */
export function minimise(residualsOf: (values: number[]) => number[], start: number[], highs: number[]): Solution {
  const bounded = (values: number[]): number[] => values.map((value, i) => Math.min(at(highs, i), Math.max(0, value)));
  const solution = (values: number[]): Solution & { residuals: number[] } => {
    const residuals = residualsOf(values);
    return { values, residuals, loss: dot(residuals, residuals) };
  };
  let best = solution(bounded(start));
  let damping = DAMPING.first;

  for (let step = 0; step < MAX_STEPS; step++) {
    const { values, residuals, loss } = best;
    const slopes = values.map((value, i) => {
      const slope = residualsOf(values.with(i, value + NUDGE)).map((moved, k) => (moved - at(residuals, k)) / NUDGE);
      const pull = -dot(slope, residuals);
      // A value that is pulled against its bound stays there, and must not bend the others' step.
      return (value <= 0 && pull < 0) || (value >= at(highs, i) && pull > 0) ? slope.fill(0) : slope;
    });
    const normal = new Matrix(slopes.map((row) => slopes.map((column) => dot(row, column))));
    const gradient = Matrix.columnVector(slopes.map((slope) => dot(slope, residuals)));
    if (!Number.isFinite(normal.sum() + loss)) break;

    for (; best.loss >= loss && damping < DAMPING.most; damping *= DAMPING.factor) {
      const change = solve(
        Matrix.eye(values.length, values.length, damping * (1 + normal.max() * 1e-6)).add(normal),
        gradient,
      );
      const tried = solution(bounded(values.map((value, i) => value - change.get(i, 0))));
      if (tried.loss < loss) best = tried;
    }
    damping = Math.max(DAMPING.least, damping / DAMPING.factor ** 2);
    if (!(best.loss < (1 - MIN_GAIN) * loss)) break;
  }
  return best;
}

function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += (a[k] ?? 0) * (b[k] ?? 0);
  return sum;
}
