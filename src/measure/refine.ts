// After the first pass, adds sizes on both sides of each jump to the rounds that remain.
import { median, shuffle } from 'simple-statistics';
import { at, groupBy, spreadBetween } from '../base/lists.js';
import type { FiniteThresholds } from '../base/protocols.js';
import { isSized } from '../base/experiments/table.js';
import { samplesOf, type Timings } from '../base/experiments/timings.js';
import { DEFAULT_OUTLIERS, summarise } from '../fit/summary.js';
import { runTimings, timingRequest } from '../mpi/launch/requests.js';
import type { Session } from '../mpi/launch/session.js';
import type { Burst, Plan } from '../base/schema/manifest.js';
import { CALLS_PER_BURST } from './budget.js';
import { CostModel } from './cost.js';
import { narrowGaps, suspectGaps, type Gap, type TimeSizes } from './jumps.js';
import { plannedSizes } from './plan.js';
import { seededRandom } from './random.js';

/** Shares of the budget: for finding the jumps, and for measuring the sizes beside them. */
const SCOUTING_SHARE = 0.06;
const ADDED_SHARE = 0.08;

const SCOUTING_BURSTS = 3;

/** No one gap may use up the scouting: it takes some five steps of nine sizes each. */
const SCOUTED_CALLS_PER_GAP = 5 * 9 * SCOUTING_BURSTS * CALLS_PER_BURST;

/** The plan's rounds, with those from `fromRound` on extended. The scouting timings themselves are not kept. */
export async function refineRounds(
  session: Session,
  {
    plan,
    fromRound,
    thresholds,
    timings,
  }: { plan: Plan; fromRound: number; thresholds: FiniteThresholds; timings: Timings },
): Promise<Burst[][]> {
  const cost = new CostModel(plan.pilot, thresholds);
  const budgetSeconds = plan.budgetSeconds ?? Infinity;
  const heldOut = new Set(plan.heldOut);
  const firstPass = summarise(samplesOf(timings, 'roundTrip'), DEFAULT_OUTLIERS, []).filter(
    ({ sizeBytes }) => !heldOut.has(sizeBytes),
  );
  const suspects = suspectGaps(firstPass, thresholds);
  const affordable = ([, high]: Gap): boolean =>
    SCOUTED_CALLS_PER_GAP * cost.roundTrip(high) < SCOUTING_SHARE * budgetSeconds;
  const timeSizes = scout(session, cost, SCOUTING_SHARE * budgetSeconds, plan.seed);
  const gaps = [
    ...(await narrowGaps(suspects.filter(affordable), timeSizes)),
    ...suspects.filter((gap) => !affordable(gap)),
  ];

  const planned = plannedSizes(plan);
  const known = new Set(planned);
  const rounds = plan.rounds.map((round) => [...round]);
  const random = seededRandom(plan.seed, 'added sizes');
  let secondsLeft = ADDED_SHARE * budgetSeconds;
  for (const size of gaps.flatMap(sizesAround).sort((a, b) => a - b)) {
    if (known.has(size) || size < at(planned, 0) || size > at(planned, -1)) continue;
    known.add(size);
    // A new size is repeated as often as its neighbour, whose repetitions the budget has already set.
    const neighbour = planned.find((other) => other > size);
    const extra = plan.rounds.map((round, index) =>
      round
        .filter(([experiment, other]) => index >= fromRound && other === neighbour && isSized(experiment))
        .map(([experiment, , calls]): Burst => [experiment, size, calls]),
    );
    secondsLeft -= cost.bursts(extra.flat());
    if (secondsLeft < 0) break;
    // At random places, so that the planned bursts keep the order that the seed gave them.
    rounds.forEach((round, index) => {
      for (const burst of at(extra, index)) round.splice(Math.floor(random() * (round.length + 1)), 0, burst);
    });
  }
  return rounds;
}

function sizesAround([low, high]: Gap): number[] {
  return high - low === 1 ? [low - 1, low, high, high + 1] : [low, ...spreadBetween(low, high, 2), high];
}

function scout(session: Session, cost: CostModel, seconds: number, seed: number): TimeSizes {
  const random = seededRandom(seed, 'scouting');
  let secondsLeft = seconds;
  return async (sizes) => {
    const bursts = sizes.flatMap((size) => Array<Burst>(SCOUTING_BURSTS).fill(['PingPong', size, CALLS_PER_BURST]));
    secondsLeft -= cost.bursts(bursts);
    if (secondsLeft < 0) return undefined;
    const requests = shuffle(bursts, random).map((burst) => timingRequest(burst));
    const timings = await runTimings(session, requests);
    const bySize = groupBy(samplesOf({ PingPong: timings.flat() }, 'roundTrip'), ({ sizeBytes }) => sizeBytes);
    return new Map([...bySize].map(([size, some]) => [size, median(some.map(({ seconds }) => seconds))]));
  };
}
