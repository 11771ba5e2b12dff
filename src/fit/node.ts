// What the ranks of a node share, from timings on whole hosts: its memory and its network card.
import { geometricMean, median, min } from 'simple-statistics';
import { at, groupBy, leastBy, sortedUnique } from '../base/lists.js';
import type { LayoutTimings } from '../base/schema/layouts.js';
import type { Model } from '../base/schema/model.js';
import type { Sample } from '../base/experiments/timings.js';
import { hostCountOf } from '../base/series.js';

export interface Memory {
  ranks: number;
  /** For how long a message takes it up while the data is in the caches. */
  message: Sample[];
  /** The time of a byte, by the bytes that all the ranks touch. */
  perByte: Sample[];
}

/** With fewer ranks on each host, an Alltoall waits for its latencies, and not for the card. */
const LEAST_RANKS_FOR_CARD = 4;

/** A ring that takes this much longer than one message has waited for the memory. */
const FILLED_RATIO = 1.1;

/** Up to this size, a message's bytes take the card no time to speak of. */
const SMALL_BYTES = 16;

/** For each number of ranks at which a ring was timed within one host. */
export function memoriesOf({ layouts }: Model, pairWithin: Model | undefined): Memory[] {
  const measured = measuredMemories(layouts).sort((a, b) => a.ranks - b.ranks);
  if (measured.length === 0 || !pairWithin) return measured;
  // A ring of two takes what one message does. Emptier nodes lie between that and the measured.
  const message = pairWithin.curves.roundTrip.points.map(({ sizeBytes, seconds }) => ({
    sizeBytes,
    seconds: seconds / 4,
  }));
  const pair = { ranks: 2, message, perByte: [] };
  return [pair, ...measured.map((_, index) => whereFilled(measured.slice(index), pair))];
}

/** A ring that is no slower than a pair has not filled the memory. There its time is that of the first one that has. */
function whereFilled(fuller: readonly Memory[], pair: Memory): Memory {
  const own = at(fuller, 0);
  const message = own.message.map(({ sizeBytes, seconds }) => {
    const timeOf = (memory: Memory): number => interpolated(memory.message, sizeBytes);
    const filled = fuller.find((memory) => memory.ranks * timeOf(memory) > FILLED_RATIO * pair.ranks * timeOf(pair));
    return { sizeBytes, seconds: Math.min(seconds, filled ? timeOf(filled) : seconds) };
  });
  return { ...own, message };
}

function measuredMemories(layouts: readonly LayoutTimings[]): Memory[] {
  const rings = layouts.filter(
    (series) => ['Sendrecv', 'Halo'].includes(series.pattern) && hostCountOf(series) === 1 && series.ranks > 2,
  );
  return [...groupBy(rings, ({ ranks }) => ranks)].flatMap(([ranks, some]) => {
    const ring = some.find(({ pattern }) => pattern === 'Sendrecv') ?? at(some, 0);
    const each = withPowersOfTwo(perMessage(ring, ranks * (ring.pattern === 'Halo' ? 2 : 1)));
    const sized = each.filter(({ sizeBytes }) => sizeBytes > 0);
    if (sized.length === 0) return [];
    // The caches end where a byte stops getting cheaper.
    const edge = leastBy(sized, ({ sizeBytes, seconds }) => seconds / sizeBytes);
    const beyond = sized
      .filter(({ sizeBytes }) => sizeBytes >= edge.sizeBytes)
      .map(({ sizeBytes, seconds }) => ({ sizeBytes: 2 * ranks * sizeBytes, seconds: seconds / sizeBytes }));
    const isBeyond = beyond.length > 1;
    return {
      ranks,
      message: each.filter(({ sizeBytes }) => sizeBytes <= edge.sizeBytes),
      perByte: isBeyond ? [{ sizeBytes: ranks * edge.sizeBytes, seconds: 0 }, ...beyond] : [],
    };
  });
}

/** For how long a message takes up the card. Empty without timings in which several ranks of a host send. */
export function cardOf({ layouts }: Model): Sample[] {
  const streams = layouts.filter((series) => isStreamBetweenHosts(series) && series.perHost > 1);
  if (streams.length > 0) {
    const all = layouts
      .filter(isStreamBetweenHosts)
      .flatMap((series) => perMessage(series, series.perHost * (series.method.window ?? 1)));
    const best = [...groupBy(all, ({ sizeBytes }) => sizeBytes).values()].map((some) =>
      leastBy(some, ({ seconds }) => seconds),
    );
    return withinBothRates(best.sort((a, b) => a.sizeBytes - b.sizeBytes));
  }
  const exchanges = layouts.filter(
    (series) => series.pattern === 'Alltoall' && hostCountOf(series) > 1 && series.perHost >= LEAST_RANKS_FOR_CARD,
  );
  if (exchanges.length === 0) return [];
  // On more hosts, the network's congestion would count as the card's.
  const fewest = leastBy(exchanges, (series) => hostCountOf(series) - series.perHost / series.ranks / 2);
  return withinBothRates(perMessage(fewest, fewest.perHost * (fewest.ranks - fewest.perHost)));
}

/** The time from one message to the next of a lone sender, where its stream was timed. */
export function streamGapsOf({ layouts }: Model, oneWayAt: (size: number) => number): Sample[] {
  const lone = layouts.filter(
    (series) => isStreamBetweenHosts(series) && series.perHost === 1 && (series.method.window ?? 1) > 1,
  );
  const gaps = lone.flatMap(({ points, method: { window = 1 } }) =>
    points.map(({ sizeBytes, seconds }) => ({
      sizeBytes,
      seconds: Math.max(seconds / 2, seconds - oneWayAt(sizeBytes) - oneWayAt(0)) / (window - 1),
    })),
  );
  return [...groupBy(gaps, ({ sizeBytes }) => sizeBytes)]
    .map(([sizeBytes, some]) => ({ sizeBytes, seconds: geometricMean(some.map(({ seconds }) => seconds)) }))
    .sort((a, b) => a.sizeBytes - b.sizeBytes);
}

/**
 * Between two samples, a latency and a rate give a straight line; where the time grows faster than the size, a power of
 * it lies lower. Level below the samples, and in proportion to the size above them.
 */
export function interpolated(samples: readonly Sample[], size: number): number {
  const above = samples.findIndex(({ sizeBytes }) => sizeBytes >= size);
  if (above === 0) return at(samples, 0).seconds;
  if (above < 0) return (at(samples, -1).seconds * size) / Math.max(1, at(samples, -1).sizeBytes);
  const [low, high] = [at(samples, above - 1), at(samples, above)];
  const share = Math.log((size + 1) / (low.sizeBytes + 1)) / Math.log((high.sizeBytes + 1) / (low.sizeBytes + 1));
  const onLine =
    low.seconds + ((high.seconds - low.seconds) * (size - low.sizeBytes)) / (high.sizeBytes - low.sizeBytes);
  return Math.min(onLine, low.seconds ** (1 - share) * high.seconds ** share);
}

/** With each that lies between two of the samples. */
export function withPowersOfTwo(samples: readonly Sample[]): Sample[] {
  const sizes = samples.map(({ sizeBytes }) => sizeBytes);
  const powers = Array.from({ length: 31 }, (_, power) => 2 ** power).filter(
    (size) => size > at(sizes, 0) && size < at(sizes, -1),
  );
  return sortedUnique([...sizes, ...powers]).map((sizeBytes) => ({
    sizeBytes,
    seconds: interpolated(samples, sizeBytes),
  }));
}

function isStreamBetweenHosts({ pattern, ranks, perHost }: LayoutTimings): boolean {
  return pattern === 'Window' && ranks === 2 * perHost;
}

function perMessage({ points }: LayoutTimings, messages: number): Sample[] {
  return points.map(({ sizeBytes, seconds }) => ({ sizeBytes, seconds: seconds / messages }));
}

/** A card has a time for each message and one for each byte. What took longer than both together was held up elsewhere. */
function withinBothRates(samples: readonly Sample[]): Sample[] {
  const sized = samples.filter(({ sizeBytes }) => sizeBytes > 0);
  const small = sized.filter(({ sizeBytes }) => sizeBytes <= SMALL_BYTES);
  if (small.length === 0) return sized;
  const each = median(small.map(({ seconds }) => seconds));
  const perByte = min(sized.map(({ sizeBytes, seconds }) => seconds / sizeBytes));
  return sized.map(({ sizeBytes, seconds }) => ({ sizeBytes, seconds: Math.min(seconds, each + perByte * sizeBytes) }));
}
