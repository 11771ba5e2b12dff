import { shuffle } from 'simple-statistics';
import { badOption } from '../base/errors.js';
import { formatBytes } from '../base/format.js';
import { MAX_PLAN_BURSTS } from '../base/limits.js';
import { at, sortedUnique, spreadBetween } from '../base/lists.js';
import type { Reporter } from '../base/progress.js';
import type { FiniteThresholds } from '../base/protocols.js';
import {
  BASIC_EXPERIMENTS,
  isSized,
  PAIR_PATTERNS,
  PATTERNS,
  probeOf,
  SIZED_EXPERIMENTS,
} from '../base/experiments/table.js';
import type { SizeList } from '../base/experiments/timings.js';
import type { Burst, Pilot, Plan } from '../base/schema/manifest.js';
import { allocate, CALLS_PER_BURST, spreadOverLaunches, type Allocation } from './budget.js';
import { CostModel } from './cost.js';
import { planPatterns } from './pattern-plan.js';
import { seededRandom } from './random.js';
import type { PlanRequest } from './request.js';
import { chooseHeldOut, logUniformSizes, sizesForThresholds, thinned } from './sizes.js';

/** Shares of the budget. The rest is for the pilot, placing jumps, and estimates that fall short. */
const PLANNED_SHARE = 0.4;
const PATTERNS_SHARE = 0.32;

/** A list of experiments has no budget, and the patterns that follow it still need a bound. */
const UNBUDGETED_PATTERN_SECONDS = 10;

/** Nobody would take advice of a longer budget than this. The advice is then for a few times the present one. */
const MAX_ADVISED_SECONDS = 1800;
const ADVISED_FACTOR = 10;

/** Where sizes would be dropped, those within this ratio of the first get fewer in each octave. */
const THINNED = { ratio: 8, perOctave: 2 };

/** Up to this many of the shortest round trips, the time says little about the link's rate. */
const FLAT_RATIO = 2;

const MIN_SIZES = 4;
const MIN_LAUNCHES = 3;

/** The cost of a call does not depend on a size, so a few bursts in each launch are plenty. */
const CALL_BURSTS: Burst[] = [
  ['Iprobe', 1, CALLS_PER_BURST],
  ['Test', 1, CALLS_PER_BURST],
  ['Wtime', 0, CALLS_PER_BURST],
];
const CALL_REPEATS = { most: 10, share: 0.1 };

export function makePlan(request: PlanRequest, thresholds: FiniteThresholds, pilot: Pilot, reporter: Reporter): Plan {
  const { seed, sizeList, share } = request;
  const budgetSeconds = request.budgetSeconds === null ? null : share * request.budgetSeconds;
  const base = { seed, budgetSeconds, pilot };
  const cost = new CostModel(pilot, thresholds);
  const withPatterns = (rounds: Burst[][], heldOut: number[]): Burst[][] => {
    const sizes = plannedSizes({ rounds });
    const seconds = budgetSeconds === null ? UNBUDGETED_PATTERN_SECONDS : PATTERNS_SHARE * budgetSeconds;
    const names = PAIR_PATTERNS.filter((name) => !request.cluster || PATTERNS[name].group !== 'collectives');
    const patterns = planPatterns({ names, sizes, heldOut, thresholds, launches: rounds.length, seconds }, cost);
    return rounds.map((round, index) => [...round, ...shuffleRound(at(patterns, index), seed, index)]);
  };
  if (sizeList?.kind === 'experiments') {
    const rounds = withPatterns(inGivenOrder(sizeList, request.iterations, reporter), []);
    return { ...base, rounds, heldOut: [], refineAtRound: null };
  }

  const chosen =
    sizeList?.entries.map(({ sizeBytes }) => sizeBytes) ??
    logUniformSizes(request, request.sizesPerOctave, seededRandom(seed, 'sizes'));
  const { iterations } = request;
  const launches = Math.max(MIN_LAUNCHES, Math.min(request.launches, iterations));
  const workload = { experiments: SIZED_EXPERIMENTS, iterations, launches, minSizes: MIN_SIZES };
  const allocateFor = (time: number): Allocation => {
    const among = (some: readonly number[]): Allocation => {
      const added = request.addsSizes ? sizesForThresholds(some, request, thresholds) : [];
      return allocate(
        [...some, ...added].sort((a, b) => a - b),
        workload,
        cost,
        time,
      );
    };
    const dense = among(chosen);
    if (sizeList || dense.droppedFromBytes === undefined) return dense;
    // Where every call is slow, as on a busy host, dropping the large sizes would save no more than dropping any others.
    if (cost.roundTrip(dense.droppedFromBytes) < FLAT_RATIO * cost.roundTrip(0)) {
      const all = sortedUnique(chosen);
      const picks = [0, ...spreadBetween(0, all.length - 1, dense.repetitions.length - 2), all.length - 1];
      return allocate(
        picks.map((index) => at(all, index)),
        workload,
        cost,
        time,
      );
    }
    // A few large sizes tell more than many that are a little smaller.
    const from = dense.droppedFromBytes / THINNED.ratio;
    return among([
      ...chosen.filter((size) => size < from),
      ...thinned(
        chosen.filter((size) => size >= from),
        THINNED.perOctave,
      ),
    ]);
  };
  const allocation = allocateFor(PLANNED_SHARE * (budgetSeconds ?? Infinity));
  const affordable = Math.floor(
    (CALL_REPEATS.share * (budgetSeconds ?? Infinity)) / (launches * cost.bursts(CALL_BURSTS)),
  );
  const rounds = spreadOverLaunches(allocation, workload).map((round) => [
    ...Array<Burst[]>(Math.max(1, Math.min(CALL_REPEATS.most, affordable)))
      .fill(CALL_BURSTS)
      .flat(),
    ...round,
  ]);

  const seconds = cost.bursts(rounds.flat());
  if (budgetSeconds !== null && seconds > budgetSeconds) {
    const remedy = `Give --budget ${Math.ceil(seconds / PLANNED_SHARE / share)} or more, or lower --min-size.`;
    throw badOption(`A budget of ${request.budgetSeconds ?? 0} s is too short even for the smallest sizes.`, remedy);
  }
  if (rounds.flat().length > MAX_PLAN_BURSTS) {
    throw badOption(`The plan would exceed the limit of ${MAX_PLAN_BURSTS} bursts.`, 'Lower -n or --budget.');
  }
  reportCuts(allocation, allocateFor, request, reporter);
  const heldOut = chooseHeldOut(plannedSizes({ rounds }), thresholds);
  return {
    ...base,
    rounds: withPatterns(rounds, heldOut).map((round, index) => shuffleRound(round, seed, index)),
    heldOut,
    // The first pass must have seen every size: with few repetitions, that takes more rounds.
    refineAtRound: request.addsSizes ? Math.ceil(rounds.length / (iterations < MIN_LAUNCHES ? 2 : 4)) : null,
  };
}

/** Measuring in size order biases the timings, so operations and sizes are shuffled together. */
export function shuffleRound(round: Burst[], seed: number, index: number): Burst[] {
  return shuffle(round, seededRandom(seed, `round ${index}`));
}

export function plannedSizes(plan: Pick<Plan, 'rounds'>): number[] {
  return sortedUnique(plan.rounds.flat().flatMap(([experiment, size]) => (experiment === 'PingPong' ? [size] : [])));
}

/** The bytes that a rank of the pair needs for these bursts. */
export function largestBuffer(bursts: readonly Burst[]): number {
  const bytesOf = ([experiment, sizeBytes, , scale]: Burst): number =>
    scale === undefined ? sizeBytes * probeOf(experiment).slots : 0;
  return bursts.reduce((largest, burst) => Math.max(largest, bytesOf(burst)), 0);
}

/** The list as given, then any experiment that it lacks and the fit needs, cut into three launches. */
function inGivenOrder({ entries }: SizeList, iterations: number, reporter: Reporter): Burst[][] {
  const given = entries.map(({ experiment = 'PingPong', sizeBytes }): Burst => [
    experiment,
    sizeBytes,
    CALLS_PER_BURST,
  ]);
  const sizes = sortedUnique(given.flatMap(([experiment, size]) => (isSized(experiment) ? [size] : [])));
  const missing = BASIC_EXPERIMENTS.filter((name) => !given.some(([experiment]) => experiment === name));
  if (missing.length > 0) reporter.notice(`The size file has no ${missing.join(', ')}; measuring those after it.`);
  const extra = [
    ...missing.filter(isSized).flatMap((name) => sizes.map((size): Burst => [name, size, CALLS_PER_BURST])),
    ...CALL_BURSTS.filter(([name]) => missing.some((other) => other === name)),
  ];
  const bursts = [...given, ...extra].flatMap((burst) => Array<Burst>(iterations).fill(burst));
  const edge = (index: number): number => Math.round((index * bursts.length) / MIN_LAUNCHES);
  return Array.from({ length: MIN_LAUNCHES }, (_, index) => bursts.slice(edge(index), edge(index + 1)));
}

function reportCuts(
  allocation: Allocation,
  allocateFor: (seconds: number) => Allocation,
  request: PlanRequest,
  reporter: Reporter,
): void {
  const { fewerFromBytes, droppedFromBytes, repetitions } = allocation;
  const cuts = [
    ...(fewerFromBytes === undefined
      ? []
      : [
          `repetitions are cut ${fewerFromBytes === at(repetitions, 0).sizeBytes ? 'at every size' : `from ${formatBytes(fewerFromBytes)} up`}`,
        ]),
    ...(droppedFromBytes === undefined
      ? []
      : [`sizes above ${formatBytes(at(repetitions, -1).sizeBytes)} are dropped`]),
  ];
  if (cuts.length === 0) return;
  const message = `To keep to the budget of ${request.budgetSeconds ?? 0} s, ${cuts.join(', and ')}.`;
  const [whole, longer] = [
    allocation.uncutSeconds / PLANNED_SHARE / request.share,
    ADVISED_FACTOR * (request.budgetSeconds ?? 0),
  ];
  const reach = (): number => at(allocateFor(PLANNED_SHARE * request.share * longer).repetitions, -1).sizeBytes;
  const remedy =
    whole <= Math.max(longer, MAX_ADVISED_SECONDS)
      ? `--budget ${10 * Math.ceil(whole / 10)} would measure everything.`
      : `--budget ${longer} would reach ${formatBytes(reach())}, with more repetitions.`;
  if (droppedFromBytes === undefined && !request.iterationsGiven) reporter.notice(message);
  else reporter.warn({ code: 'budget-cut', message, remedy });
}
