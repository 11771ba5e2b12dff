// Where a table of times jumps: the best hint of a change of protocol, when the MPI itself cannot be asked.
import { neighbours } from '../base/lists.js';
import type { Sample } from '../experiments/timings.js';

export interface Jump {
  /** The measured sizes on each side. */
  belowBytes: number;
  fromBytes: number;
  /** Beyond what the size explains, as a share of the time before. */
  change: number;
}

const MIN_JUMP = 0.1;

/** The search is quadratic, and neighbours in a denser table differ by noise alone. */
const MAX_SIZES = 2000;
const MAX_JUMPS = 3;

/** The largest first. */
export function findJumps(samples: readonly Sample[]): Jump[] {
  const gaps = samples.length <= MAX_SIZES ? neighbours(samples) : [];
  // Sizes a few bytes apart have no slope but noise, so each side's is taken over half an octave or more.
  const slopeBeside = (from: Sample, far: Sample | undefined): number[] =>
    far ? [Math.max(0, (far.seconds - from.seconds) / (far.sizeBytes - from.sizeBytes))] : [];
  return gaps
    .flatMap(([left, right]) => {
      const slopes = [
        ...slopeBeside(
          left,
          samples.findLast(({ sizeBytes }) => sizeBytes < left.sizeBytes / Math.SQRT2),
        ),
        ...slopeBeside(
          right,
          samples.find(({ sizeBytes }) => sizeBytes > right.sizeBytes * Math.SQRT2),
        ),
      ];
      const [rise, width] = [right.seconds - left.seconds, right.sizeBytes - left.sizeBytes];
      const explained = Math.min(Math.max(rise, width * Math.min(...slopes)), width * Math.max(...slopes));
      const change = (rise - explained) / left.seconds;
      return slopes.length === 2 && Math.abs(change) > MIN_JUMP
        ? { belowBytes: left.sizeBytes, fromBytes: right.sizeBytes, change }
        : [];
    })
    .sort((a, b) => b.change - a.change)
    .slice(0, MAX_JUMPS);
}
