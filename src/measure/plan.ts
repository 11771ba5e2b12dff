import { shuffle } from 'simple-statistics';
import { badOption } from '../base/errors.js';
import { formatBytes } from '../base/format.js';
import { MAX_PLAN_BURSTS } from '../base/limits.js';
import { at, sortedUnique } from '../base/lists.js';
import type { Reporter } from '../core/progress.js';
import type { Switches } from '../core/protocols.js';
import { EXPERIMENTS, isSized, SIZED_EXPERIMENTS, type SizeList } from '../experiments/timings.js';
import type { Burst, Pilot, Plan } from '../schema/run-record.js';
import { allocate, CALLS_PER_BURST, type Allocation } from './budget.js';
import { CostModel } from './cost.js';
import { seededRandom } from './random.js';
import type { PlanRequest } from './request.js';
import { chooseHeldOut, logUniformSizes, sizesForThresholds } from './sizes.js';

/** The rest of the budget is for the pilot, placing jumps, and estimates that fall short. */
const PLANNED_SHARE = 0.65;

const MIN_LAUNCHES = 3;

/** The cost of a call does not depend on a size, so a few bursts in each launch are plenty. */
const CALL_BURSTS: Burst[] = [
  ['Iprobe', 1, CALLS_PER_BURST],
  ['Test', 1, CALLS_PER_BURST],
  ['Wtime', 0, CALLS_PER_BURST],
];
const CALL_REPEATS = 10;

export function makePlan(request: PlanRequest, switches: Switches, pilot: Pilot, reporter: Reporter): Plan {
  const { seed, budgetSeconds, sizeList } = request;
  const base = { seed, budgetSeconds, pilot };
  if (sizeList?.kind === 'experiments') {
    return { ...base, rounds: inGivenOrder(sizeList, request.iterations, reporter), heldOut: [], refineAtRound: null };
  }

  const chosen =
    sizeList?.entries.map(({ sizeBytes }) => sizeBytes) ??
    logUniformSizes(request, request.sizesPerOctave, seededRandom(seed, 'sizes'));
  const added = request.addsSizes ? sizesForThresholds(chosen, request, switches) : [];
  const sizes = [...chosen, ...added].sort((a, b) => a - b);
  const cost = new CostModel(pilot, switches);
  const { iterations } = request;
  const launches = Math.max(MIN_LAUNCHES, Math.min(request.launches, iterations));
  const allocation = allocate(sizes, { iterations, launches }, cost, PLANNED_SHARE * (budgetSeconds ?? Infinity));
  const rounds = spreadOverLaunches(allocation, launches);

  const seconds = cost.bursts(rounds.flat());
  if (budgetSeconds !== null && seconds > budgetSeconds) {
    const remedy = `Give --budget ${Math.ceil(seconds / PLANNED_SHARE)} or more, or lower --min-size.`;
    throw badOption(`A budget of ${budgetSeconds} s is too short even for the smallest sizes.`, remedy);
  }
  if (rounds.flat().length > MAX_PLAN_BURSTS) {
    throw badOption(`The plan would exceed the limit of ${MAX_PLAN_BURSTS} bursts.`, 'Lower -n or --budget.');
  }
  reportCuts(allocation, request, reporter);
  return {
    ...base,
    rounds: rounds.map((round, index) => shuffleRound(round, seed, index)),
    heldOut: chooseHeldOut(
      allocation.repetitions.map(({ sizeBytes }) => sizeBytes),
      switches,
    ),
    // The first pass must have seen every size: with few repetitions, that takes more rounds.
    refineAtRound: request.addsSizes ? Math.ceil(rounds.length / (iterations < MIN_LAUNCHES ? 2 : 4)) : null,
  };
}

/** Measuring in size order biases the timings, so operations and sizes are shuffled together. */
function shuffleRound(round: Burst[], seed: number, index: number): Burst[] {
  return shuffle(round, seededRandom(seed, `round ${index}`));
}

export function plannedSizes(plan: Plan): number[] {
  return sortedUnique(plan.rounds.flat().flatMap(([experiment, size]) => (experiment === 'PingPong' ? [size] : [])));
}

export function largestSize(bursts: readonly Burst[]): number {
  return bursts.reduce((largest, [, sizeBytes]) => Math.max(largest, sizeBytes), 0);
}

function spreadOverLaunches({ repetitions }: Allocation, launches: number): Burst[][] {
  const rounds = Array.from({ length: launches }, () => Array<Burst[]>(CALL_REPEATS).fill(CALL_BURSTS).flat());
  repetitions.forEach(({ sizeBytes, bursts }, sizeIndex) => {
    bursts.forEach((calls, burstIndex) => {
      // Evenly over the run, and from a different launch for each size, so that the launches take equally long.
      const round = at(rounds, (sizeIndex + Math.floor((burstIndex * launches) / bursts.length)) % launches);
      for (const experiment of SIZED_EXPERIMENTS) round.push([experiment, sizeBytes, calls]);
    });
  });
  return rounds;
}

/** The list as given, then any experiment that it lacks and the fit needs, cut into three launches. */
function inGivenOrder({ entries }: SizeList, iterations: number, reporter: Reporter): Burst[][] {
  const given = entries.map(({ experiment = 'PingPong', sizeBytes }): Burst => [
    experiment,
    sizeBytes,
    CALLS_PER_BURST,
  ]);
  const sizes = sortedUnique(given.flatMap(([experiment, size]) => (isSized(experiment) ? [size] : [])));
  const missing = EXPERIMENTS.filter((name) => !given.some(([experiment]) => experiment === name));
  if (missing.length > 0) reporter.notice(`The size file has no ${missing.join(', ')}; measuring those after it.`);
  const extra = [
    ...missing.filter(isSized).flatMap((name) => sizes.map((size): Burst => [name, size, CALLS_PER_BURST])),
    ...CALL_BURSTS.filter(([name]) => missing.includes(name)),
  ];
  const bursts = [...given, ...extra].flatMap((burst) => Array<Burst>(iterations).fill(burst));
  const edge = (index: number): number => Math.round((index * bursts.length) / MIN_LAUNCHES);
  return Array.from({ length: MIN_LAUNCHES }, (_, index) => bursts.slice(edge(index), edge(index + 1)));
}

function reportCuts(allocation: Allocation, request: PlanRequest, reporter: Reporter): void {
  const { fewerFromBytes, droppedFromBytes, repetitions } = allocation;
  const cuts = [
    ...(fewerFromBytes === undefined ? [] : [`repetitions are cut from ${formatBytes(fewerFromBytes)} up`]),
    ...(droppedFromBytes === undefined
      ? []
      : [`sizes above ${formatBytes(at(repetitions, -1).sizeBytes)} are dropped`]),
  ];
  if (cuts.length === 0) return;
  const message = `To keep to the budget of ${request.budgetSeconds ?? 0} s, ${cuts.join(', and ')}.`;
  const remedy = `--budget ${Math.ceil(allocation.uncutSeconds / PLANNED_SHARE)} would measure everything.`;
  if (droppedFromBytes === undefined && !request.iterationsGiven) reporter.notice(message);
  else reporter.warn({ code: 'budget-cut', message, remedy });
}
