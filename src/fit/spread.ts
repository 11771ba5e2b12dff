// How single round trips scatter around the fitted curve, by range of sizes.
import { mean } from 'simple-statistics';
import { significant } from '../base/format.js';
import { at, groupBy, neighbours } from '../base/lists.js';
import type { Timing } from '../base/experiments/timings.js';
import type { Curve, Spread } from '../base/schema/model.js';
import { predict, segmentAt } from './line.js';

/** The outermost are the 0.25th and the 99.75th percentile. Beyond those, a stall is too rare to have a known rate. */
const QUANTILES = 200;

/** A range ends at a limit of the curve or at a power of two, once it has this many timings. */
const MIN_TIMINGS = 400;

/** With fewer, the scatter is the fit's error and no noise. */
const MIN_TIMINGS_A_SIZE = 3;

/** Timings of one burst differ from those of the next, which raises the correlation. A draw must still change. */
const MAX_PERSISTENCE = 0.8;

/** A clock can read 0. */
const MIN_RATIO = 0.01;

/** `roundTrips` are in the order in which they were measured. */
export function spreadOf(roundTrips: readonly Timing[], { segments, points }: Curve): Spread | null {
  if (roundTrips.length < MIN_TIMINGS_A_SIZE * points.length) return null;
  const rows = roundTrips.map(({ sizeBytes, seconds }) => ({
    sizeBytes,
    ratio: Math.max(MIN_RATIO, seconds / predict(segments, sizeBytes)),
    place: 0,
  }));
  const cellOf = ({ sizeBytes }: { sizeBytes: number }): number =>
    Math.max(segmentAt(segments, sizeBytes).fromBytes, 2 ** Math.floor(Math.log2(sizeBytes)));
  const cells = [...groupBy(rows, cellOf)].sort(([a], [b]) => a - b);

  const ranges: { fromBytes: number; rows: typeof rows }[] = [{ fromBytes: 0, rows: [] }];
  let left = rows.length;
  for (const [fromBytes, some] of cells) {
    if (at(ranges, -1).rows.length >= MIN_TIMINGS && left >= MIN_TIMINGS / 2) ranges.push({ fromBytes, rows: [] });
    at(ranges, -1).rows = at(ranges, -1).rows.concat(some);
    left -= some.length;
  }
  for (const range of ranges) {
    range.rows.sort((a, b) => a.ratio - b.ratio).forEach((row, rank) => (row.place = (rank + 0.5) / range.rows.length));
  }

  const successive = neighbours(rows).filter(([a, b]) => a.sizeBytes === b.sizeBytes);
  // For places that are uniform from 0 to 1, this is their correlation.
  const correlation = successive.length > 0 ? 1 - 6 * mean(successive.map(([a, b]) => (a.place - b.place) ** 2)) : 0;
  return {
    ranges: ranges.map(({ fromBytes, rows: sorted }) => ({
      fromBytes,
      ratios: Array.from({ length: QUANTILES }, (_, index) =>
        significant(at(sorted, Math.floor(((index + 0.5) * sorted.length) / QUANTILES)).ratio, 4),
      ),
    })),
    persistence: significant(Math.min(MAX_PERSISTENCE, Math.max(0, correlation)), 2),
  };
}
