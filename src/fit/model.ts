import { mean, median, min } from 'simple-statistics';
import { SmpituneError } from '../base/errors.js';
import { significant } from '../base/format.js';
import { at, groupBy } from '../base/lists.js';
import type { Warn } from '../base/progress.js';
import { thresholdsOf, type FiniteThresholds } from '../base/protocols.js';
import { PATTERN_NAMES, PATTERNS, TEAM_SIZES, type PatternName } from '../base/experiments/table.js';
import {
  OPERATIONS,
  perOperation,
  samplesOf,
  type Operation,
  type Timing,
  type Timings,
} from '../base/experiments/timings.js';
import type { Curve, Model, PatternPoint } from '../base/schema/model.js';
import type { RankLayout } from '../base/schema/manifest.js';
import { diagnoseTimings } from './diagnostics.js';
import { summariseHosts, warnOfOddHosts } from './hosts.js';
import { fitPiecewise } from './piecewise.js';
import { speedOf } from './speed.js';
import { spreadOf } from './spread.js';
import { launchNoise, summarise, type SizeSummary } from './summary.js';
import { levelUncertainty } from './uncertainty.js';

export interface FitInput {
  /** Each Wtime timing is that of one call. */
  timings: Timings;
  thresholds: FiniteThresholds;
  outliers: number;
  /** These replace the automatic limits. */
  limits: readonly number[] | undefined;
  heldOut: readonly number[];
  launchStarts: readonly number[];
  layout?: RankLayout;
  /** How long a pattern's step computed. */
  holdOf?: (pattern: PatternName, sizeBytes: number) => number;
}

/** A call that was not timed takes this share of the quickest one-way time, which leaves half of that to the wire. */
export const ASSUMED_CALL_SHARE = 0.25;

/** Of the median. A rank that lost its core for a time slice would otherwise set the mean of a few dozen calls. */
const WILD_STALL = 10;

/** Fits a piecewise line to each operation. */
export function fitModel(input: FitInput, warn: Warn): Model {
  const { timings, outliers, launchStarts } = input;
  const samples = perOperation((operation) => samplesOf(timings, operation));
  const summaries = perOperation((operation) => summarise(samples[operation], outliers, launchStarts));
  assertEnough(summaries.roundTrip);

  const callTime = (calls: Timing[] = []): number | null =>
    summarise(
      calls.map((call) => ({ ...call, sizeBytes: 0 })),
      outliers,
      [],
    )[0]?.seconds ?? null;
  const curves = perOperation((operation) =>
    summaries[operation].length > 0
      ? fitCurve(summaries[operation], {
          ...input,
          thresholds: thresholdsOf(operation === 'isend' ? 'isend' : 'send', input.thresholds),
        })
      : assumedCurve(summaries.roundTrip),
  );
  const cluster = input.layout ? summariseHosts(input.layout, timings) : null;
  const speeds = cluster?.hosts.flatMap(({ flopsPerSecond }) => flopsPerSecond ?? []) ?? [];
  const model: Model = {
    range: { fromBytes: at(summaries.roundTrip, 0).sizeBytes, toBytes: at(summaries.roundTrip, -1).sizeBytes },
    outliers,
    limits: input.limits ? 'given' : 'automatic',
    curves,
    calls: { iprobe: callTime(timings.Iprobe), test: callTime(timings.Test), wtime: callTime(timings.Wtime) },
    patterns: Object.fromEntries(
      PATTERN_NAMES.flatMap((name) => (timings[name]?.length ? [[name, patternPoints(name, input)]] : [])),
    ),
    layouts: [],
    flopsPerSecond: speeds.length > 0 ? significant(median(speeds), 3) : speedOf(timings.Compute),
    afterComputing: afterComputing(timings.AfterComputing ?? []),
    spread: spreadOf(samples.roundTrip, curves.roundTrip),
    cluster,
  };
  if (cluster) warnOfOddHosts(cluster, warn);
  diagnoseTimings({
    roundTrips: samples.roundTrip,
    summaries,
    model,
    thresholds: input.thresholds,
  }).forEach(warn);
  return model;
}

function fitCurve(summaries: readonly SizeSummary[], { thresholds, limits, heldOut, outliers }: FitInput): Curve {
  const wanted = new Set(heldOut);
  // A run that was cut short may have too few sizes to spare any.
  const spare = summaries.filter(({ sizeBytes }) => !wanted.has(sizeBytes)).length >= summaries.length / 2 + 1;
  const isHeldOut = ({ sizeBytes }: SizeSummary): boolean => spare && wanted.has(sizeBytes);
  const fitted = summaries.filter((summary) => !isHeldOut(summary));
  const lines = fitPiecewise(fitted, [thresholds.asyncSmall, thresholds.sendIsDetached, ...(limits ?? [])], !limits);
  return {
    segments: lines.map((line, index) => {
      const end = lines[index + 1]?.fromBytes ?? Infinity;
      const inside = fitted.filter(({ sizeBytes }) => sizeBytes >= line.fromBytes && sizeBytes < end);
      return { ...line, uncertainty: levelUncertainty(inside, outliers) };
    }),
    points: summaries.map((summary) => ({
      sizeBytes: summary.sizeBytes,
      seconds: summary.seconds,
      heldOut: isHeldOut(summary),
      noise: launchNoise(summary),
    })),
  };
}

/** Programs pay the mean of a call, so only what is wild is left out. */
function afterComputing(timings: readonly Timing[]): Model['afterComputing'] {
  return summarise(timings, 0, []).map(({ sizeBytes: microseconds, kept }) => ({
    computingSeconds: 1e-6 * microseconds,
    seconds: mean(kept.filter((seconds) => seconds <= WILD_STALL * median(kept))),
  }));
}

function assumedCurve(roundTrips: readonly SizeSummary[]): Curve {
  const seconds = (ASSUMED_CALL_SHARE * min(roundTrips.map((summary) => summary.seconds))) / 2;
  return { segments: [{ fromBytes: 0, seconds, secondsPerByte: 0, uncertainty: null }], points: [] };
}

/** The operations that have timings. */
export function measuredIn({ curves }: Model): Operation[] {
  return OPERATIONS.filter((operation) => curves[operation].points.length > 0);
}

export function patternPoints(
  name: PatternName,
  { timings, outliers, launchStarts, heldOut, holdOf }: Omit<FitInput, 'thresholds' | 'limits'>,
): PatternPoint[] {
  const { sizes: fixed, computes, group } = PATTERNS[name];
  const heldOutOfPair = fixed ? [] : heldOut;
  const heldOutOfTeam = group === 'collectives' ? TEAM_SIZES.heldOut : [];
  const byScale = [...groupBy(timings[name] ?? [], ({ scale }) => scale)].sort(([a = 0], [b = 0]) => a - b);
  return byScale.flatMap(([scale, rows]) =>
    summarise(rows, outliers, launchStarts).map((summary) => ({
      sizeBytes: summary.sizeBytes,
      seconds: summary.seconds,
      heldOut: (scale === undefined ? heldOutOfPair : heldOutOfTeam).includes(summary.sizeBytes),
      noise: launchNoise(summary),
      ...(scale !== undefined && { scale }),
      ...medianFlow(rows, summary),
      ...(computes && { holdSeconds: holdOf?.(name, summary.sizeBytes) ?? 0 }),
    })),
  );
}

/** Of an even number of flows, the quicker of the middle two: one slow pair of two is no sign of a backbone. */
function medianFlow(rows: readonly Timing[], { sizeBytes, seconds }: SizeSummary): { flowSeconds?: number } {
  const shares = rows.flatMap(({ sizeBytes: size, flowShares }) =>
    flowShares && size === sizeBytes
      ? at(
          flowShares.toSorted((a, b) => a - b),
          (flowShares.length - 1) >> 1,
        )
      : [],
  );
  return shares.length > 0 ? { flowSeconds: median(shares) * seconds } : {};
}

function assertEnough(roundTrips: readonly SizeSummary[]): void {
  const refuse = (message: string, remedy: string): never => {
    throw new SmpituneError('input', 'too-little-data', message, remedy);
  };
  if (roundTrips.length === 0) {
    refuse(
      'The run has no timings for Round trip.',
      'A fit needs those. Add the rows of the ping-pong, or measure again.',
    );
  }
  if (roundTrips.length < 2) {
    const message = `The run has round trips of one size only (${at(roundTrips, 0).sizeBytes} B).`;
    refuse(message, 'Latency and bandwidth cannot be told apart from one size. Measure a range of sizes.');
  }
  if (roundTrips.some(({ kept }) => at(kept, -1) === 0)) {
    refuse(
      'Some sizes have round trips of 0 s: the clock was too coarse.',
      'Measure again on hosts with a finer clock.',
    );
  }
}
