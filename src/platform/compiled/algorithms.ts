// The algorithm of each collective on any number of ranks: the MPI's default, but for what the measurements contradict.
import { leastBy, sortedUnique } from '../../base/lists.js';
import type { CalibrationResult, CollectiveChoice } from '../../base/schema/result.js';
import { onOneLevel, TWO_LEVEL } from './catalogue.js';
import { defaultRanges, type Range } from './defaults.js';

export type Choices = Pick<CalibrationResult, 'mpiVersion' | 'collectives'>;

export interface Team {
  ranks: number;
  /** Its ranks are on several hosts, and some share one. */
  isGrouped: boolean;
}

/** What was measured on a team holds for those that are less than this much larger or smaller. */
const NEAR_FACTOR = 2;

/** The default tables end here. */
const MOST_RANKS = 2 ** 14;

export function algorithmAt(ranges: readonly Range[], bytes: number): string {
  return ranges.findLast(({ fromBytes }) => fromBytes <= bytes)?.algorithm ?? '';
}

export function rangesFor({ mpiVersion, collectives }: Choices, collective: string, team: Team): Range[] {
  const defaultsOn = ({ ranks, isGrouped }: Team): Range[] => defaultRanges(mpiVersion, collective, ranks, isGrouped);
  const defaults = defaultsOn(team);
  const { always, teams = [] } = collectives.find((choice) => choice.collective === collective) ?? {};
  if (always) {
    const hasLevels = teams.some(({ isGrouped }) => isGrouped);
    const levelOf = (own: string): string => (own.startsWith(TWO_LEVEL) ? `${TWO_LEVEL} ${always}` : always);
    const nameFor = (own: string): string => (!team.isGrouped ? onOneLevel(always) : hasLevels ? always : levelOf(own));
    return joined(defaults.map(({ fromBytes, algorithm }) => ({ fromBytes, algorithm: nameFor(algorithm) })));
  }

  const distanceTo = ({ ranks }: Team): number => Math.max(ranks / team.ranks, team.ranks / ranks);
  const near = teams.filter((some) => some.isGrouped === team.isGrouped && distanceTo(some) < NEAR_FACTOR);
  if (near.length === 0) return defaults;
  const nearest = leastBy(near, distanceTo);
  const contradicted = defaultsOn(nearest);
  const limits = sortedUnique([...defaults, ...contradicted, ...nearest.ranges].map(({ fromBytes }) => fromBytes));
  return joined(
    limits.map((fromBytes) => {
      const own = algorithmAt(defaults, fromBytes);
      const isAlike = own === algorithmAt(contradicted, fromBytes);
      return { fromBytes, algorithm: isAlike ? algorithmAt(nearest.ranges, fromBytes) : own };
    }),
  );
}

type RangesByRanks = readonly [ranks: number, ranges: readonly Range[]][];

/** A fit writes the tables for dozens of simulations, and few choices differ among them. */
const knownRanges = new Map<string, RangesByRanks>();

/** The ranges from each number of ranks at which they change. */
export function rangesByRanks(choices: Choices, collective: string, isGrouped: boolean): RangesByRanks {
  const choice = choices.collectives.find((some) => some.collective === collective);
  const key = JSON.stringify([choices.mpiVersion, collective, isGrouped, choice]);
  const known = knownRanges.get(key);
  if (known) return known;
  const measured = choice?.teams ?? [];
  const powers = Array.from({ length: Math.log2(MOST_RANKS) }, (_, power) => 2 ** (power + 1));
  const counts = sortedUnique([
    ...powers.flatMap((ranks) => [ranks, ranks + 1, 1.5 * ranks]),
    ...measured.flatMap(({ ranks }) => [Math.floor(ranks / NEAR_FACTOR) + 1, ranks, ranks * NEAR_FACTOR]),
  ]);
  const changes = counts
    .map((ranks): [number, Range[]] => [ranks, rangesFor(choices, collective, { ranks, isGrouped })])
    .filter(([, ranges], index, all) => JSON.stringify(ranges) !== JSON.stringify(all[index - 1]?.[1]));
  knownRanges.set(key, changes);
  return changes;
}

/** For a simulation in which a collective has this algorithm at every size. */
export function forced(collective: string, algorithm: string): CollectiveChoice {
  return {
    collective,
    always: algorithm,
    teams: [{ ranks: 2, isGrouped: true, ranges: [{ fromBytes: 0, algorithm, isDefault: false }] }],
  };
}

/** Without a range that only goes on as the one before it. */
export function joined<T extends Range>(ranges: readonly T[]): T[] {
  const rest = (range?: T): string => JSON.stringify({ ...range, fromBytes: 0 });
  return ranges.filter((range, index) => rest(range) !== rest(ranges[index - 1]));
}
