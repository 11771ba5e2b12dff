// What a run on all the ranks measures besides its pairs: saturation, collectives, the score, and each host.
import { max } from 'simple-statistics';
import { at, sortedUnique } from '../base/lists.js';
import { firstRanks, ranksPerHost } from '../core/layout.js';
import type { Switches } from '../core/protocols.js';
import { floodsSimgrid, MAX_TOTAL_BYTES, measurableSizes } from '../experiments/capacity.js';
import { KERNEL_FLOPS, patternsIn, type PatternName } from '../experiments/table.js';
import type { Burst, Plan } from '../schema/run-record.js';
import { CALLS_PER_BURST, MIN_BURSTS } from './budget.js';
import { CostModel } from './cost.js';
import { withWishes, type Wish } from './pattern-plan.js';
import { plannedSizes, shuffleRound } from './plan.js';

export interface ClusterChoices {
  hostOfRank: readonly number[];
  switches: Switches;
  /** Of the whole run. */
  budgetSeconds: number | null;
  /** A simulation has no noise, and its clock does not show what it costs. */
  simulated: boolean;
}

/** Of the budget. Without a pair inside a host, the other pair gets that share too. */
const SHARES = { far: 0.45, near: 0.2, cluster: 0.35 };
const UNBUDGETED_SECONDS = 20;

/** Of the cluster's share: what the estimates may fill, and within that, the hosts' own checks and the least saturation. */
const FILLED = { all: 0.6, hosts: 0.15, saturation: 0.3 };

const SATURATION_SIZES = [2 ** 22, 2 ** 21, 2 ** 20, 2 ** 19, 2 ** 18];

export function sharesFor(hostOfRank: readonly number[]): { far: number; near: number } {
  const [first = 0, second] = ranksPerHost(hostOfRank);
  return second !== undefined && first > 1 ? SHARES : { far: SHARES.far + SHARES.near, near: 0 };
}

/** The pair's plan, with a block on all the ranks in each launch. Waking them for each burst would cost more than it. */
export function withCluster(plan: Plan, choices: ClusterChoices): Plan {
  const { hostOfRank, budgetSeconds, simulated } = choices;
  const seconds = budgetSeconds === null ? UNBUDGETED_SECONDS : SHARES.cluster * budgetSeconds;
  const [cost, top] = [new CostModel(plan.pilot, choices.switches), at(plannedSizes(plan), -1)];
  const wishes = [
    ...wholeWishes(hostOfRank.length, top),
    ...saturationWishes(hostOfRank, top, cost, FILLED.saturation * seconds),
  ];
  const checks = hostChecks(hostOfRank);
  const repeats = simulated ? 1 : Math.max(1, Math.min(MIN_BURSTS, (FILLED.hosts * seconds) / cost.bursts(checks)));
  // The ranks of a host share its link, which the pair's times do not show.
  const crowd = Math.sqrt(max(ranksPerHost(hostOfRank)));
  const room = Math.max(0, FILLED.all * seconds - Math.floor(repeats) * cost.bursts(checks)) / crowd;
  const blocks = simulated
    ? [
        wishes
          .filter(({ name, scale }) => !floodsSimgrid(name, scale))
          .flatMap(({ name, sizes, scale }) => sizes.map((size): Burst => [name, size, 1, scale])),
      ]
    : withWishes(
        plan.rounds.map(() => []),
        wishes,
        cost,
        room,
      );

  const rounds = plan.rounds.map((round, index) => {
    const block = [...(index + 1 <= repeats ? checks : []), ...shuffleRound(blocks[index] ?? [], plan.seed, index)];
    // A launch that runs late skips its end, so the two take turns there.
    return index % 2 === 0 ? [...block, ...round] : [...round, ...block];
  });
  return { ...plan, rounds, budgetSeconds: plan.budgetSeconds === null ? null : plan.budgetSeconds + seconds };
}

function hostChecks(hostOfRank: readonly number[]): Burst[] {
  return firstRanks(hostOfRank)
    .slice(1)
    .flatMap((rank): Burst[] => [
      ['HostTrip', 8, CALLS_PER_BURST, rank],
      ['HostCompute', KERNEL_FLOPS, MIN_BURSTS, rank],
    ]);
}

function wholeWishes(ranks: number, top: number): Wish[] {
  return patternsIn('collectives', 'cluster').map((name) => ({
    name,
    scale: ranks,
    sizes: measurableSizes(name, ranks, top),
  }));
}

/** All at one size, the largest that the time allows, so that their rates compare. */
function saturationWishes(hostOfRank: readonly number[], top: number, cost: CostModel, seconds: number): Wish[] {
  const perHost = ranksPerHost(hostOfRank);
  const [hosts, first] = [perHost.length, at(perHost, 0)];
  const pairs = doublingUpTo(Math.floor(hosts / 2));
  const scales: [PatternName, number[]][] = [
    ['Pairs', pairs],
    ['PairsBothWays', pairs],
    ['Shift', hosts >= 3 ? [Math.min(4, hosts)] : []],
    ['Senders', doublingUpTo(Math.min(first, hostOfRank.length - first)).slice(1)],
  ];
  const loads = scales.flatMap(([name, some]) => some.map((scale) => ({ name, scale })));
  const fits = (size: number): boolean =>
    size * hosts <= MAX_TOTAL_BYTES &&
    MIN_BURSTS * cost.bursts(loads.map(({ name, scale }) => [name, size, 1, scale])) <= seconds;
  const size = Math.min(top, SATURATION_SIZES.find(fits) ?? at(SATURATION_SIZES, -1));
  return loads.map((load) => ({ ...load, sizes: [size] }));
}

/** 1, 2, 4 and so on, and the limit itself. */
function doublingUpTo(limit: number): number[] {
  return limit < 1
    ? []
    : sortedUnique([...Array.from({ length: Math.log2(limit) + 1 }, (_, power) => 2 ** power), limit]);
}
