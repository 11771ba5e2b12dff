// How the round trips of two runs differ, and whether a change would have shown.
import { mean } from 'simple-statistics';
import { formatBytes, formatPercent } from '../../base/format.js';
import { neighbours, sortedUnique } from '../../base/lists.js';
import type { Model } from '../../base/schema/model.js';
import { predict, segmentAt } from '../../fit/line.js';
import { verdictOn, type Verdict } from './verdict.js';

/** Of the predicted round trip. Times are geometric means over the range. */
export interface TimeChange extends Verdict {
  fromBytes: number;
  toBytes: number;
  aSeconds: number;
  bSeconds: number;
  /** False if the noise would hide twice the time. */
  isJudged: boolean;
  /** Whether a link at half the rate would differ here, however the noise fell. */
  showsRate: boolean;
}

export interface NotJudged {
  fromBytes: number;
  toBytes: number;
  cause: 'noise' | 'only-in-a' | 'only-in-b';
}

/** Ranges are cut every four octaves: wide enough that the exact place of a limit does not decide. */
const RANGE_EDGES = [2 ** 8, 2 ** 12, 2 ** 16, 2 ** 20, 2 ** 24, 2 ** 28];
const SIZES_PER_RANGE = 32;

/** Of a range's time. Where less of it grows with the size, that may be the calls' own work, and not the link's. */
const MIN_WIRE_SHARE = 0.5;

export function compareTimes(a: Model, b: Model, tolerance: number): TimeChange[] {
  const low = Math.max(1, a.range.fromBytes, b.range.fromBytes);
  const high = Math.min(a.range.toBytes, b.range.toBytes);
  if (low > high) return [];
  // An edge close to either end would leave a sliver of a range.
  const edges = sortedUnique([low, high + 1, ...RANGE_EDGES.filter((edge) => edge > 2 * low && edge < high / 2)]);
  return neighbours(edges).map(([fromBytes, end]) => {
    const sizes = Array.from(
      { length: SIZES_PER_RANGE },
      (_, step) => fromBytes * ((end - 1) / fromBytes) ** ((step + 0.5) / SIZES_PER_RANGE),
    );
    const [first, second] = [summarise(a, sizes), summarise(b, sizes)];
    const noise =
      first.uncertainty === null && second.uncertainty === null
        ? null
        : Math.hypot(first.uncertainty ?? 0, second.uncertainty ?? 0);
    // A tolerance that accepts twice the time asks only that the noise does not hide it.
    const wouldShow = (factor: number): boolean =>
      factor / (1 + (noise ?? 0)) - 1 > (tolerance < 1 ? tolerance : 0) + (noise ?? 0);
    const wireShare = Math.min(first.wireShare, second.wireShare);
    return {
      fromBytes,
      toBytes: end - 1,
      aSeconds: first.seconds,
      bSeconds: second.seconds,
      ...verdictOn(first.seconds, second.seconds, tolerance, noise),
      isJudged: wouldShow(2),
      showsRate: wireShare >= MIN_WIRE_SHARE && wouldShow(1 + wireShare),
    };
  });
}

export function sizesNotJudged(a: Model, b: Model, changes: readonly TimeChange[]): NotJudged[] {
  const alone = (own: Model, other: Model, cause: NotJudged['cause']): NotJudged[] => [
    {
      fromBytes: Math.max(1, own.range.fromBytes),
      toBytes: Math.min(own.range.toBytes, other.range.fromBytes - 1),
      cause,
    },
    { fromBytes: Math.max(own.range.fromBytes, other.range.toBytes + 1), toBytes: own.range.toBytes, cause },
  ];
  const noisy = changes
    .filter(({ isJudged, differs }) => !isJudged && !differs)
    .map(({ fromBytes, toBytes }): NotJudged => ({ fromBytes, toBytes, cause: 'noise' }));
  return [...noisy, ...alone(a, b, 'only-in-a'), ...alone(b, a, 'only-in-b')]
    .filter(({ fromBytes, toBytes }) => fromBytes <= toBytes)
    .sort((first, second) => first.fromBytes - second.fromBytes);
}

/** Why these times cannot be said to agree. Undefined if a link at half the rate would have been caught. */
export function whyBlind(changes: readonly TimeChange[]): string | undefined {
  if (changes.some(({ showsRate }) => showsRate)) return undefined;
  const last = changes.at(-1);
  if (!last) return 'the runs have no sizes in common';
  const noise = last.noise === null ? '' : `, with a noise of ${formatPercent(last.noise)}`;
  return `a link at half the rate would have gone unseen, since the sizes that both runs have end at ${formatBytes(last.toBytes)}${noise}`;
}

function summarise(
  { curves }: Model,
  sizes: number[],
): { seconds: number; uncertainty: number | null; wireShare: number } {
  const { segments } = curves.roundTrip;
  const uncertainties = sizes.flatMap((size) => segmentAt(segments, size).uncertainty ?? []);
  const seconds = Math.exp(mean(sizes.map((size) => Math.log(predict(segments, size)))));
  return {
    seconds,
    uncertainty: uncertainties.length > 0 ? mean(uncertainties) : null,
    wireShare: 1 - predict(segments, 0) / seconds,
  };
}
