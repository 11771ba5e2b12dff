// Signs in the timings that the model should not be trusted blindly.
import { ckmeans, mean, median, variance } from 'simple-statistics';
import { formatBytes, formatPercent, formatSeconds, formatSignedPercent } from '../base/format.js';
import { at } from '../base/lists.js';
import type { FiniteThresholds } from '../base/protocols.js';
import { OPERATION_NAMES, OPERATIONS, type Operation, type Timing } from '../base/experiments/timings.js';
import type { Warning } from '../base/schema/common.js';
import type { Model } from '../base/schema/model.js';
import { sparseRanges } from './coverage.js';
import { predict } from './line.js';
import { implausibleTimes } from './plausible.js';
import type { SizeSummary } from './summary.js';

interface Evidence {
  roundTrips: readonly Timing[];
  summaries: Record<Operation, readonly SizeSummary[]>;
  model: Model;
  thresholds: FiniteThresholds;
}

/** Two modes: each holds a fifth of the timings, they are 30% apart, and that is 4 deviations (Ashman's D). */
const MODES = { minShare: 0.2, minRatio: 1.3, minSeparation: 4, minTimings: 20, minShareOfSizes: 0.15 };

/** Closer than this, two modes may be two ticks of the clock. */
const MIN_MODE_GAP_SECONDS = 2e-7;

/** Well above the 2 to 4% by which launches differ on quiet hosts. */
const DRIFT = 0.1;
const NOISY_LAUNCHES = 0.15;

/** Enough for a median or a share, and keeps the checks quick on large runs. */
const SAMPLE_LIMIT = 200;

export function diagnoseTimings(evidence: Evidence): Warning[] {
  const sparse = ({ model, thresholds }: Evidence): Warning[] => sparseRanges(model, thresholds);
  const checks = [multiModal, drifting, noisyLaunches, coarseClock, sparse, unresolvedBandwidth];
  return [...implausibleTimes(evidence.model), ...checks.flatMap((check) => check(evidence))];
}

function multiModal({ summaries }: Evidence): Warning[] {
  const found = OPERATIONS.flatMap((operation) => {
    const checked = thin(
      summaries[operation].filter(({ kept }) => kept.length >= MODES.minTimings),
      SAMPLE_LIMIT / 4,
    );
    const share = checked.filter(({ kept }) => hasTwoModes(thin(kept, SAMPLE_LIMIT / 4))).length / checked.length;
    return share >= MODES.minShareOfSizes
      ? `${OPERATION_NAMES[operation]} at about ${Math.round(100 * share)}% of the sizes`
      : [];
  });
  if (found.length === 0) return [];
  return [
    {
      code: 'multi-modal',
      message: `The timings are multi-modal (${found.join('; ')}), and the model gives their mean.`,
      remedy:
        'Pin the ranks to cores, and check frequency scaling and interrupt coalescing. A platform that is exported with --noise simulates the spread.',
    },
  ];
}

function hasTwoModes(sorted: number[]): boolean {
  if (at(sorted, 0) <= 0 || at(sorted, -1) < MODES.minRatio * at(sorted, 0)) return false;
  const [low = [], high = []] = ckmeans(sorted.map(Math.log), 2);
  if (Math.min(low.length, high.length) < MODES.minShare * sorted.length) return false;
  const distance = mean(high) - mean(low);
  const spread = Math.sqrt((variance(low) + variance(high)) / 2);
  const gap = Math.exp(mean(high)) - Math.exp(mean(low));
  return gap > MIN_MODE_GAP_SECONDS && distance > Math.log(MODES.minRatio) && distance > MODES.minSeparation * spread;
}

function drifting({ roundTrips, model }: Evidence): Warning[] {
  const ratios = thin(roundTrips, 30 * SAMPLE_LIMIT)
    .sort((a, b) => a.startSeconds - b.startSeconds)
    .map(({ sizeBytes, seconds }) => seconds / predict(model.curves.roundTrip.segments, sizeBytes));
  const quarter = Math.floor(ratios.length / 4);
  const change = quarter < 10 ? 0 : median(ratios.slice(-quarter)) / median(ratios.slice(0, quarter)) - 1;
  if (!(Math.abs(change) > DRIFT)) return [];
  return [
    {
      code: 'drift',
      message: `The timings drift: round trips changed by ${formatSignedPercent(change)} from the start of the run to its end.`,
      remedy: 'Other jobs or a changing clock speed are likely. Repeat on hosts that you have to yourself.',
    },
  ];
}

function noisyLaunches({ model }: Evidence): Warning[] {
  const noises = model.curves.roundTrip.points.flatMap(({ noise }) => noise ?? []);
  if (noises.length === 0 || median(noises) <= NOISY_LAUNCHES) return [];
  return [
    {
      code: 'noisy-launches',
      message: `The same round trip differs by a median of ${formatPercent(median(noises))} between launches.`,
      remedy: 'Pin the ranks to the same cores and hosts in every launch, on hosts that you have to yourself.',
    },
  ];
}

function coarseClock({ roundTrips, summaries }: Evidence): Warning[] {
  const values = thin(roundTrips, 5 * SAMPLE_LIMIT).map(({ seconds }) => seconds);
  const onGrid = (tick: number): boolean =>
    values.every((value) => Math.abs(value / tick - Math.round(value / tick)) < 0.06);
  // A real clock of 1 µs often ticks in steps of 2^-20 s, through rounding.
  const tick = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 2 ** -20, 1e-7].find(
    (step) => values.some((value) => value > step / 2) && onGrid(step),
  );
  const shortest = summaries.roundTrip.reduce((least, { seconds }) => Math.min(least, seconds), Infinity);
  const zeros = values.filter((value) => value === 0).length / values.length;
  if (zeros < 0.01 && (tick === undefined || tick < 0.05 * shortest)) return [];
  const steps = tick === undefined ? 'often reads no time at all' : `moves in steps of ${formatSeconds(tick)}`;
  return [
    {
      code: 'coarse-clock',
      message: `The clock is coarse: it ${steps}, and the shortest round trip takes ${formatSeconds(shortest)}.`,
      remedy: "Do not trust the values for small messages. Check the hosts' clock source (tsc is best).",
    },
  ];
}

function unresolvedBandwidth({ model }: Evidence): Warning[] {
  const { segments } = model.curves.roundTrip;
  const largest = model.range.toBytes;
  if (at(segments, -1).secondsPerByte * largest > 0.2 * predict(segments, largest)) return [];
  return [
    {
      code: 'unresolved-bandwidth',
      message: `At the largest size (${formatBytes(largest)}) the time hardly grows with the size, so the bandwidth is a guess.`,
      remedy: `${model.curves.send.points.length === 0 ? 'Run the benchmark on larger messages' : 'Measure larger messages with --max-size'} before you simulate any.`,
    },
  ];
}

/** At most `limit` items, evenly spread. */
function thin<T>(items: readonly T[], limit: number): T[] {
  const count = Math.min(limit, items.length);
  return Array.from({ length: count }, (_, index) => at(items, Math.floor((index * items.length) / count)));
}
