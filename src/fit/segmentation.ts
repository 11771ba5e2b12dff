// Splits sorted samples into runs that each follow a line: exact dynamic programming, with the number of runs by BIC.
import { at, neighbours, sortedUnique, spreadBetween } from '../base/lists.js';
import type { Sample } from '../base/experiments/timings.js';
import { Moments } from './line.js';

/** Two points fit any line exactly; a third makes the run evidence. */
const MIN_RUN = 3;
const MAX_RUNS = 12;

/** A run costs an intercept, a slope and a limit. */
const PARAMETERS_PER_RUN = 3;

/** Nothing is gained by chasing a relative error below this, which noise-free data would allow. */
const ERROR_FLOOR = 0.001;

/** The search is quadratic in the places where it may cut, so their number is capped. */
const EVEN_CANDIDATES = 300;
const STEP_CANDIDATES = 100;
const CLOSE_CANDIDATES = 30;

/** The indexes at which a new run starts, without 0. The samples lie from `fromBytes` to below `endBytes`. */
export function findCuts(samples: readonly Sample[], fromBytes: number, endBytes: number): number[] {
  // A run of any length will do where it stands for no size that was not measured.
  const isRun = (from: number, to: number): boolean =>
    to - from >= MIN_RUN ||
    (samples[to]?.sizeBytes ?? endBytes) - (samples[from - 1]?.sizeBytes ?? fromBytes - 1) === to - from + 1;
  const evenCuts = spreadBetween(0, samples.length, Math.min(samples.length, EVEN_CANDIDATES));
  if (samples.length <= EVEN_CANDIDATES) return bestCuts(samples, isRun, evenCuts);

  const coarse = bestCuts(samples, isRun, [...evenCuts, ...largestSteps(samples)]);
  const reach = Math.ceil(samples.length / EVEN_CANDIDATES);
  const close = coarse.flatMap((cut) => spreadBetween(cut - reach, cut + reach, CLOSE_CANDIDATES));
  return bestCuts(samples, isRun, [...coarse, ...close]);
}

function largestSteps(samples: readonly Sample[]): number[] {
  return neighbours(samples)
    .map(([left, right], index) => ({ cut: index + 1, step: Math.abs(Math.log(right.seconds / left.seconds)) }))
    .sort((a, b) => b.step - a.step)
    .slice(0, STEP_CANDIDATES)
    .map(({ cut }) => cut);
}

interface Split {
  squaredError: number;
  cuts: number[];
}

function bestCuts(
  samples: readonly Sample[],
  isRun: (from: number, to: number) => boolean,
  candidates: readonly number[],
): number[] {
  const count = samples.length;
  const edges = sortedUnique([0, count, ...candidates.filter((cut) => cut > 0 && cut < count)]);
  const blocks = neighbours(edges).map(([from, to]) => Moments.of(samples.slice(from, to)));

  // best[end][runs]: the best split of the samples before edges[end] into that many runs.
  const best: Split[][] = edges.map(() => []);
  at(best, 0)[0] = { squaredError: 0, cuts: [] };
  blocks.forEach((_, start) => {
    // Summing outward from each start avoids prefix sums, whose differences lose the large sizes to rounding.
    const run = new Moments();
    for (let end = start + 1; end < edges.length; end++) {
      run.add(at(blocks, end - 1));
      if (isRun(at(edges, start), at(edges, end)))
        extend(at(best, start), at(best, end), run.squaredError(), at(edges, start));
    }
  });

  const criterion = ({ squaredError, cuts }: Split): number =>
    count * Math.log(squaredError / count + ERROR_FLOOR ** 2) + PARAMETERS_PER_RUN * cuts.length * Math.log(count);
  const [winner] = Object.values(at(best, -1)).sort((a, b) => criterion(a) - criterion(b));
  return winner?.cuts.slice(1) ?? [];
}

function extend(before: readonly (Split | undefined)[], after: Split[], runError: number, cut: number): void {
  for (let runs = 0; runs < Math.min(before.length, MAX_RUNS); runs++) {
    const split = before[runs];
    if (!split) continue;
    const squaredError = split.squaredError + runError;
    if (squaredError < (after[runs + 1]?.squaredError ?? Infinity)) {
      after[runs + 1] = { squaredError, cuts: [...split.cuts, cut] };
    }
  }
}
