// What a run on all the ranks measures besides its pairs: each host, saturation, collectives and the score.
import { max, sum } from 'simple-statistics';
import { formatBytes } from '../base/format.js';
import { at, doublingUpTo, groupBy, sortedUnique } from '../base/lists.js';
import { firstRanks, UsedHosts, type Arrangement } from '../base/layout.js';
import type { Warn } from '../base/progress.js';
import type { FiniteThresholds } from '../base/protocols.js';
import { canMeasure, MAX_FLOWS, MAX_SENDERS, mostRanksFor, teamOf } from '../base/experiments/capacity.js';
import {
  KERNEL_FLOPS,
  ownSizes,
  PATTERNS,
  patternsIn,
  TEAM_SIZES,
  type PatternName,
} from '../base/experiments/table.js';
import type { Burst, Plan } from '../base/schema/manifest.js';
import { CALLS_PER_BURST, MIN_BURSTS, RAISE_BUDGET } from './budget.js';
import { CostModel } from './cost.js';
import { plannedSizes, shuffleRound } from './plan.js';
import { wholeHostSeries } from './whole-hosts.js';

export interface ClusterChoices {
  layout: Arrangement;
  thresholds: FiniteThresholds;
  /** Of the whole run. */
  budgetSeconds: number | null;
  /** A simulation has no noise, so one call of each burst is enough. */
  simulated: boolean;
}

/** Of the budget. Without a pair inside a host, the other pair gets that share too. */
const SHARES = { far: 0.38, sameHost: 0.17, cluster: 0.45 };
const UNBUDGETED_SECONDS = 20;

/** Of the cluster's share, where a host has enough ranks. */
const WHOLE_HOSTS_SHARE = 0.4;

/** Of the cluster's share: what the estimates may fill with each part. The rest is a margin. */
const FILLED = { hosts: 0.07, saturation: 0.24, collectives: 0.61 };

const SATURATION_SIZES = [2 ** 22, 2 ** 21, 2 ** 20, 2 ** 19, 2 ** 18];

/** A collective gives up any other size before it gives up ranks. These it keeps, since one size cannot choose an algorithm. */
const WANTED_SIZES = [0, 8, 512, 768, 1536, 8192, 16_384];

/** An MPI has other algorithms for few ranks and for odd numbers. Each of these gets that share of a collective's time. */
const SMALL_TEAMS = { ranks: [3, 5, 18], share: 0.15, mostBytes: 65_536 };

/** A short step costs little beside the ranks' meeting, and one stall would decide it. */
const SHORT = { bytes: 512, calls: 3 };

/** What one part of the block measures, with the fewest calls in each burst, and what it lacked the time for. */
interface Part {
  bursts: Burst[];
  dropped: string[];
}

interface Room {
  used: UsedHosts;
  cost: CostModel;
  /** The largest size of the run. */
  top: number;
  /** The most ranks that a team has on one host. */
  mostPerHost: number;
}

export function sharesFor(layout: Arrangement): { far: number; sameHost: number } {
  const [first = 0, second] = new UsedHosts(layout).perHost;
  return second !== undefined && first > 1 ? SHARES : { far: SHARES.far + SHARES.sameHost, sameHost: 0 };
}

/** The time for the launch on whole hosts, or 0 if there is none, and that for the blocks on many ranks. */
export function clusterSeconds(
  layout: Arrangement,
  budgetSeconds: number | null,
): { wholeHosts: number; blocks: number } {
  const seconds = budgetSeconds === null ? UNBUDGETED_SECONDS : SHARES.cluster * budgetSeconds;
  const share = wholeHostSeries(layout).length > 0 ? WHOLE_HOSTS_SHARE : 0;
  return { wholeHosts: share * seconds, blocks: (1 - share) * seconds };
}

/** The pair's plan, with a block on many ranks in each launch. Waking them for each burst would cost more than it. */
export function withCluster(plan: Plan, choices: ClusterChoices, warn: Warn): Plan {
  const { layout, budgetSeconds, simulated } = choices;
  const seconds = clusterSeconds(layout, budgetSeconds).blocks;
  const used = new UsedHosts(layout);
  const mostPerHost = Math.max(used.mostPerHost(mostRanksFor('Bcast')), Math.min(MAX_SENDERS, max(used.perHost)));
  const room = {
    used,
    mostPerHost,
    cost: new CostModel(plan.pilot, choices.thresholds),
    top: at(plannedSizes(plan), -1),
  };

  const blocks = plan.rounds.map((): Burst[] => []);
  const hosts = hostChecks(layout.hostOfRank, room, FILLED.hosts * seconds);
  at(blocks, 0).push(...hosts.bursts);
  const repeated = (part: Part, time: number): string[] => {
    const repeats = simulated ? [1] : repeatsOf(part.bursts, room, time, blocks.length);
    repeats.forEach((calls, index) => {
      at(blocks, blocks.length - 1 - index).push(
        ...part.bursts.map(([name, size, least, scale]): Burst => [
          name,
          size,
          simulated ? 1 : Math.max(least, calls),
          scale,
        ]),
      );
    });
    return part.dropped;
  };
  const wholes = patternsIn('crowd', 'collectives', 'cluster');
  const [forLoads, forEach] = [FILLED.saturation * seconds, (FILLED.collectives * seconds) / wholes.length];
  const dropped = [
    ...hosts.dropped,
    ...repeated(loads(room, forLoads), forLoads),
    ...wholes.flatMap((name) => repeated(collective(name, room, forEach), forEach)),
  ];
  if (dropped.length > 0) {
    const message = `To keep to the budget, these are not measured: ${dropped.join('; ')}.`;
    warn({ code: 'budget-cut', message, remedy: RAISE_BUDGET });
  }

  const teamSize = ([name, , , scale]: Burst): number => teamOf(name, scale, used.perHost) ?? 0;
  const rounds = plan.rounds.map((round, index) => {
    const block = shuffleRound(at(blocks, index), plan.seed, index).sort((a, b) => teamSize(a) - teamSize(b));
    // A launch that runs late skips its end, so the two take turns there.
    return index % 2 === 0 ? [...block, ...round] : [...round, ...block];
  });
  return { ...plan, rounds, budgetSeconds: plan.budgetSeconds === null ? null : plan.budgetSeconds + seconds };
}

/** The calls of each burst in each launch that has it. More launches come before more calls. */
function repeatsOf(bursts: readonly Burst[], room: Room, seconds: number, launches: number): number[] {
  const count = Math.max(MIN_BURSTS, Math.min(launches, Math.floor(seconds / secondsOf(bursts, room))));
  const fits = (calls: number): boolean =>
    count *
      secondsOf(
        bursts.map(([name, size, least, scale]) => [name, size, Math.max(least, calls), scale]),
        room,
      ) <=
    seconds;
  let calls = CALLS_PER_BURST;
  while (calls > 1 && !fits(calls)) calls--;
  return Array<number>(count).fill(calls);
}

/** The ranks of a host share its link, which the pair's times do not show. */
function secondsOf(bursts: readonly Burst[], { used, cost }: Room): number {
  const isCollective = patternsIn('collectives', 'cluster').some((name) => name === bursts[0]?.[0]);
  const byScale = [...groupBy(bursts, ([, , , scale = 2]) => (isCollective ? scale : 1))];
  return sum(byScale.map(([scale, some]) => cost.bursts(some) * Math.sqrt(used.mostPerHost(scale))));
}

function hostChecks(hostOfRank: readonly number[], { used, cost }: Room, seconds: number): Part {
  const first = firstRanks(hostOfRank);
  const checksWith = (calls: number): Burst[][] =>
    used.hosts.slice(1).map((host) => [
      ['HostTrip', 8, CALLS_PER_BURST, at(first, host)],
      ['HostCompute', KERNEL_FLOPS, calls, at(first, host)],
    ]);
  const thorough = checksWith(CALLS_PER_BURST);
  const all = cost.bursts(thorough.flat()) <= seconds ? thorough : checksWith(1);
  const kept = all.slice(0, seconds / cost.bursts(all[0] ?? []));
  return {
    bursts: kept.flat(),
    dropped: kept.length < all.length ? [`the speed of ${all.length - kept.length} hosts`] : [],
  };
}

/** On as many ranks as the memory and the time allow, and at each size that they allow there. */
function collective(name: PatternName, room: Room, seconds: number): Part {
  const { title, group } = PATTERNS[name];
  const isChosen = group === 'collectives';
  const own = ownSizes(name, room.top);
  const ofTeam = sortedUnique(Object.values(TEAM_SIZES).flat()).filter((size, index) => !index || size <= room.top);
  const sizes = isChosen && at(own, 0) > 0 ? ofTeam : own;
  const wanted = sizes.filter((size) => WANTED_SIZES.includes(size));
  const fitting = (scale: number, time: number, some: readonly number[]): Burst[] =>
    some
      .filter((sizeBytes) => canMeasure(name, { sizeBytes, scale }, room.mostPerHost))
      .map((size): Burst => [name, size, isChosen && size <= SHORT.bytes ? SHORT.calls : 1, scale])
      .filter((_, index, all) => MIN_BURSTS * secondsOf(all.slice(0, index + 1), room) <= time);
  const hasWanted = (scale: number, time: number): boolean => fitting(scale, time, wanted).length === wanted.length;
  const leftBeside = (bursts: Burst[]): number => seconds - MIN_BURSTS * secondsOf(bursts, room);

  const most = Math.min(room.used.ranks, mostRanksFor(name));
  const scale = doublingUpTo(most).findLast((some) => some > 2 && hasWanted(some, seconds)) ?? 2;
  const inTurn = [...new Set([...wanted, ...sizes])];
  const few = inTurn.filter((size) => size <= SMALL_TEAMS.mostBytes && !TEAM_SIZES.heldOut.includes(size));
  const left = leftBeside(fitting(scale, seconds, wanted));
  const small = SMALL_TEAMS.ranks
    .filter((ranks) => isChosen && ranks < scale)
    .flatMap((ranks, _, { length }) => fitting(ranks, Math.min(SMALL_TEAMS.share * seconds, left / length), few));
  const bursts = fitting(scale, leftBeside(small), inTurn);
  const next = fitting(scale, Infinity, sizes).find(([, size]) => bursts.every(([, kept]) => kept < size))?.[1];
  const dropped = [
    ...(scale < most && hasWanted(most, Infinity) ? [`${title} on over ${scale} ranks`] : []),
    ...(next === undefined ? [] : [`${title} from ${formatBytes(next)}`]),
  ];
  return { bursts: [...small, ...bursts], dropped };
}

/** All at one size, the largest that the time allows, so that their rates compare. */
function loads(room: Room, seconds: number): Part {
  const { used, top, mostPerHost } = room;
  const [first, second] = [used.halves[0].length, used.halves[1].length];
  const ring = Math.min(4, 2 * Math.min(first, second) + Number(first > second));
  const scales = {
    pairs: doublingUpTo(Math.min(first, second, MAX_FLOWS / 2)),
    ring: ring >= 3 ? [ring] : [],
    senders: doublingUpTo(Math.min(at(used.perHost, 0), sum(used.perHost.slice(1)), MAX_SENDERS)).slice(1),
  };
  const all = patternsIn('saturation')
    .flatMap((name) => scales[PATTERNS[name].counts ?? 'pairs'].map((scale) => ({ name, scale })))
    .sort((a, b) => a.scale - b.scale);
  const burstsAt = (size: number): Burst[] => all.map(({ name, scale }) => [name, Math.min(top, size), 1, scale]);
  const fits = (bursts: Burst[]): boolean => MIN_BURSTS * secondsOf(bursts, room) <= seconds;
  const size = SATURATION_SIZES.find(
    (sizeBytes) => canMeasure('Pairs', { sizeBytes }, mostPerHost) && fits(burstsAt(sizeBytes)),
  );
  const bursts = burstsAt(size ?? at(SATURATION_SIZES, -1)).filter((_, index, some) => fits(some.slice(0, index + 1)));
  const next = all[bursts.length];
  return { bursts, dropped: next ? [`loads of ${next.scale} or more pairs or senders`] : [] };
}
