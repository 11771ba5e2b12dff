// The rate that large messages sustained, and the bound that it sets on those that were never measured.
import { max } from 'simple-statistics';
import { at } from '../base/lists.js';
import type { Model } from '../base/schema/model.js';
import { predict } from './line.js';
import type { Segment } from './piecewise.js';

/** Of the largest message's time. With more, that is too small to show the link. */
const MOST_LATENCY = 0.25;

/** The line beyond the range starts later by this many bytes: enough for SimGrid's envelope, which its latency must pay. */
const MARGIN_BYTES = 32;

/** Of the largest messages, as fitted. Smaller ones can ride on a cache or on a shaper's burst. */
export function sustainedRate(model: Model): number {
  return max(
    largest(model).map(({ sizeBytes }) => (2 * sizeBytes) / predict(model.curves.roundTrip.segments, sizeBytes)),
  );
}

/** The fitted round trip. Beyond the measured sizes, each further byte goes no quicker than the best sustained rate. */
export function boundedRoundTrip(model: Model): Segment[] {
  const { segments } = model.curves.roundTrip;
  const measured = max(largest(model).map(({ sizeBytes, seconds }) => (2 * sizeBytes) / seconds));
  const [top, secondsPerByte] = [model.range.toBytes, 2 / Math.min(measured, sustainedRate(model))];
  if (at(segments, -1).secondsPerByte >= secondsPerByte) return segments;
  const least = secondsPerByte * MARGIN_BYTES + 2 * (model.calls.wtime ?? 0);
  const seconds = Math.max(least, predict(segments, top) - secondsPerByte * top);
  return [...segments.filter(({ fromBytes }) => fromBytes <= top), { fromBytes: top + 1, seconds, secondsPerByte }];
}

function largest({ curves, range }: Model): Model['curves']['roundTrip']['points'] {
  return curves.roundTrip.points.filter(({ sizeBytes }) => sizeBytes >= range.toBytes / 4);
}

/** The same without the time of an empty message, in which the link is free for others. */
export function linkRate(model: Model): number {
  const rate = sustainedRate(model);
  const latencyShare = (rate * predict(model.curves.roundTrip.segments, 0)) / 2 / model.range.toBytes;
  return rate / (1 - Math.min(MOST_LATENCY, latencyShare));
}
