import { at, neighbours, sortedUnique } from '../base/lists.js';
import type { Sample } from '../base/experiments/timings.js';
import { Moments, scaleLine, timeOn, type Line } from './line.js';
import { findCuts } from './segmentation.js';

export interface Segment extends Line {
  fromBytes: number;
}

/** Sizes that span less than this ratio say little about a slope. */
const MIN_SPAN = 1.2;

/** Lines that cover every size from 0. A segment starts at each fixed limit, and if `automatic`, where the data asks. */
export function fitPiecewise(
  samples: readonly Sample[],
  fixedLimits: readonly number[],
  automatic: boolean,
): Segment[] {
  const groups = neighbours(sortedUnique([0, ...fixedLimits, Infinity])).flatMap(([fromBytes, end]) => {
    const inside = samples.filter(({ sizeBytes }) => sizeBytes >= fromBytes && sizeBytes < end);
    return automatic ? splitAutomatically(inside, fromBytes, end) : [{ fromBytes, samples: inside }];
  });

  const segments = groups.map((group) => (group.samples.length > 1 ? lineThrough(group.samples) : undefined));
  const lastMeasured = groups.findLastIndex((group) => group.samples.length > 0);
  const lines = groups.map((group, index) => {
    const own = segments[index];
    // The last line is extended to every larger size, so its slope must come from a real spread of sizes.
    if (own && (index !== lastMeasured || spans(group.samples))) return own;
    const nearest = segments.slice(0, index).findLast(Boolean) ?? segments.slice(index + 1).find(Boolean);
    return scaledTo(nearest ?? lineThrough(samples), group.samples);
  });
  return groups.map(({ fromBytes }, index) => ({ fromBytes, ...at(lines, Math.min(index, lastMeasured)) }));
}

function splitAutomatically(
  samples: Sample[],
  fromBytes: number,
  end: number,
): { fromBytes: number; samples: Sample[] }[] {
  const runs = neighbours([0, ...findCuts(samples, fromBytes, end), samples.length]).map(([from, to]) =>
    samples.slice(from, to),
  );
  return runs.map((run, index) => ({
    fromBytes: index === 0 ? fromBytes : limitBetween(at(runs, index - 1), run),
    samples: run,
  }));
}

/** Where the two lines cross, if that is between the runs; otherwise there is a jump, and the middle is the best guess. */
function limitBetween(left: readonly Sample[], right: readonly Sample[]): number {
  const [low, high] = [at(left, -1).sizeBytes, at(right, 0).sizeBytes];
  const [a, b] = [lineThrough(left), lineThrough(right)];
  const crossing = (b.seconds - a.seconds) / (a.secondsPerByte - b.secondsPerByte);
  return Math.ceil(crossing > low && crossing <= high ? crossing : (low + high) / 2);
}

function lineThrough(samples: readonly Sample[]): Line {
  return Moments.of(samples).unbiasedLine();
}

function spans(samples: readonly Sample[]): boolean {
  return at(samples, -1).sizeBytes >= MIN_SPAN * at(samples, 0).sizeBytes;
}

/** A neighbour's shape at the level of a range that has too few samples for its own. */
function scaledTo(line: Line, samples: readonly Sample[]): Line {
  if (samples.length === 0) return line;
  const ratios = samples.reduce((sum, { sizeBytes, seconds }) => sum + timeOn(line, sizeBytes) / seconds, 0);
  if (ratios === 0) return lineThrough(samples);
  return scaleLine(line, samples.length / ratios);
}
