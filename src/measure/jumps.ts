// Narrows down where the round trip jumps between two measured sizes.
// The sizes of a gap are timed side by side in one launch, so that the differences between launches do not look like jumps.
import { median } from 'simple-statistics';
import { at, neighbours, spreadBetween } from '../base/lists.js';
import type { FiniteThresholds } from '../base/protocols.js';
import type { Sample } from '../base/experiments/timings.js';
import { stepsBetween, type TimeStep } from '../fit/steps.js';

export type Gap = TimeStep['gap'];

/** Times round trips of these sizes, or gives undefined if there is no time left for them. */
export type TimeSizes = (sizes: number[]) => Promise<Map<number, number> | undefined>;

/** A step counts as a jump when it is this large, and this many times the usual step. */
const MIN_JUMP = 0.004;
const NOISE_MULTIPLE = 6;

const MAX_GAPS = 16;
const INNER_SIZES = 7;

/** A gap can hide two jumps: SimGrid's own overheads and factors switch 16 bytes apart. */
const JUMPS_PER_GAP = 2;

/** The gaps that hold a limit of the first fit or an unusual step, the largest steps first. */
export function suspectGaps(samples: readonly Sample[], { asyncSmall, sendIsDetached }: FiniteThresholds): Gap[] {
  const steps = stepsBetween(samples, [asyncSmall, sendIsDetached]).map((some) => ({
    ...some,
    step: Math.abs(Math.log(some.ratio)),
  }));
  if (steps.length === 0) return [];
  const unusual = smallestJump(median(steps.map(({ step }) => step)));
  return steps
    .filter(({ gap, step, atLimit }) => gap[1] - gap[0] > 1 && (atLimit || step > unusual))
    .sort((a, b) => Number(b.atLimit) - Number(a.atLimit) || b.step - a.step)
    .slice(0, MAX_GAPS)
    .map(({ gap }) => gap);
}

/** The narrowest gaps that still show a jump. A gap that shows none comes back as it was. */
export async function narrowGaps(gaps: readonly Gap[], timeSizes: TimeSizes): Promise<Gap[]> {
  const settled: Gap[] = [];
  for (let open = [...gaps]; open.length > 0;) {
    const grids = open.map(([low, high]) => [low, ...spreadBetween(low, high, INNER_SIZES), high]);
    const seconds = await timeSizes(grids.flat());
    const next = open.flatMap((gap, index) => {
      const jumps = seconds ? jumpsIn(at(grids, index), seconds) : [];
      settled.push(...(jumps.length === 0 ? [gap] : jumps.filter(([low, high]) => high - low === 1)));
      return jumps.filter(([low, high]) => high - low > 1);
    });
    settled.push(...next.slice(MAX_GAPS));
    open = next.slice(0, MAX_GAPS);
  }
  return settled;
}

function jumpsIn(grid: readonly number[], seconds: ReadonlyMap<number, number>): Gap[] {
  const timeAt = (size: number): number => seconds.get(size) ?? NaN;
  const gaps = neighbours(grid);
  // With few sizes a median is no guide, but then the gap is a few bytes wide and its slope does not matter.
  const typical = (values: number[]): number => (values.length > 4 ? median(values) : 0);
  const slope = typical(gaps.map(([low, high]) => (timeAt(high) - timeAt(low)) / (high - low)));
  const steps = gaps.map(([low, high]) => Math.abs(timeAt(high) - timeAt(low) - slope * (high - low)) / timeAt(low));
  const unusual = smallestJump(typical(steps));
  return gaps
    .map((gap, index) => ({ gap, step: at(steps, index) }))
    .filter(({ step }) => step > unusual)
    .sort((a, b) => b.step - a.step)
    .slice(0, JUMPS_PER_GAP)
    .map(({ gap }) => gap);
}

function smallestJump(usualStep: number): number {
  return Math.max(MIN_JUMP, NOISE_MULTIPLE * usualStep);
}
