// Repeats each timed collective on the compiled platform: with the MPI's default, and where that is off with the others.
import { canSimulate, mostRanksFor } from '../../base/experiments/capacity.js';
import { collectiveOf, patternsIn, type PatternName } from '../../base/experiments/table.js';
import { at, groupBy } from '../../base/lists.js';
import type { Reporter } from '../../base/progress.js';
import type { Model, PatternPoint } from '../../base/schema/model.js';
import type { CalibrationResult, CollectiveChoice } from '../../base/schema/result.js';
import { forced } from '../../platform/compiled/algorithms.js';
import { algorithmsOf } from '../../platform/compiled/catalogue.js';
import { defaultRanges, isGroupedFor } from '../../platform/compiled/defaults.js';
import { measuredSize } from '../../platform/links/hardware.js';
import { engineFor } from '../simulator/engine.js';
import { PatternSimulation } from '../simulator/experiments.js';
import { Setups } from '../simulator/setups.js';
import { inParallel, withSimulator, type Simulator, type SimulatorOptions } from '../simulator/simulate.js';
import { fitCrowd } from './crowd.js';
import { errorBeyondNoise, isBeatable, judge, type Trial } from './judge.js';

/** Some of their algorithms are made of the others, so those are chosen first. */
const COMPOSED: PatternName[] = ['Allreduce', 'Allgather', 'ReduceScatter'];

/** A larger communicator tries only what has won on a smaller one. */
const MOST_RANKS_FOR_ALL = 64;

type Timed = Trial & { name: PatternName; points: PatternPoint[] };

/** On two ranks the algorithms hardly differ. Releases that timed no Gather timed the others from a staggered start. */
function canChooseOn({ patterns }: Model, name: PatternName): PatternPoint[] {
  const counts = ({ scale = 2, sizeBytes, heldOut }: PatternPoint): boolean =>
    scale > 2 && !heldOut && canSimulate(name, { scale, sizeBytes });
  return patterns.Gather ? (patterns[name]?.filter(counts) ?? []) : [];
}

export async function chooseCollectives(
  fitted: CalibrationResult,
  fixedPart: Buffer,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Pick<CalibrationResult, 'crowd' | 'collectives'>> {
  const result = { ...fitted, platform: { ...fitted.platform, ...measuredSize(fitted.model) } };
  const all = patternsIn('collectives').flatMap((name) => teamsOf(result, name));
  if (all.length === 0) return { crowd: null, collectives: [] };
  reporter.stage('Choosing the collectives in SimGrid');
  return withSimulator(options, reporter, async (simulator) => {
    result.collectives = [];
    result.crowd = await fitCrowd(simulator, result, fixedPart);
    for (const isComposed of [false, true]) {
      const wave = all.filter(({ name }) => COMPOSED.includes(name) === isComposed);
      const teamsLike = ({ name }: Timed): Timed[] => wave.filter((team) => team.name === name);
      const tryEach = (namesFor: (team: Timed) => string[]): Promise<void> =>
        simulateAll(simulator, result, fixedPart, wave, namesFor);
      const choiceOf = (team: Timed): CollectiveChoice => judge(collectiveOf(team.name), teamsLike(team));
      const candidates = (team: Timed): ReturnType<typeof algorithmsOf> =>
        teamsLike(team).some(isBeatable) ? algorithmsOf(collectiveOf(team.name), team.isGrouped) : [];

      await tryEach(() => ['']);
      await tryEach((team) => (team.ranks <= MOST_RANKS_FOR_ALL ? candidates(team).map(({ name }) => name) : []));
      await tryEach((team) => {
        if (team.ranks <= MOST_RANKS_FOR_ALL) return [];
        const won = choiceOf(team).teams.flatMap(({ ranges }) => ranges.filter(({ isDefault }) => !isDefault));
        const hasWon = (name: string): boolean => won.some(({ algorithm }) => name.endsWith(algorithm));
        return candidates(team).flatMap(({ name, isSquare }) =>
          hasWon(name) && (!isSquare || team.ranks <= mostRanksFor('Alltoall')) ? name : [],
        );
      });
      result.collectives.push(...[...groupBy(wave, ({ name }) => name).values()].map((some) => choiceOf(at(some, 0))));
    }
    return { crowd: result.crowd, collectives: result.collectives };
  });
}

function teamsOf(result: CalibrationResult, name: PatternName): Timed[] {
  return [...groupBy(canChooseOn(result.model, name), ({ scale = 2 }) => scale)].map(([ranks, points]) => {
    const isGrouped = isGroupedFor(result.mpiVersion, collectiveOf(name), new Setups(result).ranks(name, ranks).hosts);
    const defaults = defaultRanges(result.mpiVersion, collectiveOf(name), ranks, isGrouped);
    const sizes = points.map(({ sizeBytes }) => sizeBytes);
    return { name, points, ranks, isGrouped, sizes, defaults, defaultErrors: [], errors: new Map() };
  });
}

/** Fills in each team's errors. An empty name is the default. One simulation serves an algorithm of each collective. */
async function simulateAll(
  simulator: Simulator,
  result: CalibrationResult,
  fixedPart: Buffer,
  teams: readonly Timed[],
  namesFor: (team: Timed) => string[],
): Promise<void> {
  const tries = teams.flatMap((team) => namesFor(team).map((algorithm, turn) => ({ team, algorithm, turn })));
  // A large team's takes long enough to be worth a core for each collective.
  const launches = groupBy(tries, ({ team: { ranks, name }, turn }) =>
    [ranks, turn, ranks > MOST_RANKS_FOR_ALL && name].join(),
  );
  await inParallel([...launches.values()].reverse(), async (launch) => {
    const { name, ranks } = at(launch, 0).team;
    const own = launch.flatMap(({ team, algorithm }) => (algorithm ? forced(collectiveOf(team.name), algorithm) : []));
    const engine = engineFor({ ...result, collectives: [...own, ...result.collectives] }, fixedPart);
    const simulation = new PatternSimulation(Object.fromEntries(launch.map(({ team }) => [team.name, team.points])));
    await simulator.run(engine.carry(new Setups(result).ranks(name, ranks)), 'timings', (session) =>
      simulation.run(session),
    );
    for (const { team, algorithm } of launch) {
      const errors = team.points.map((point) =>
        errorBeyondNoise(simulation.predict(team.name, point) ?? Infinity, point),
      );
      if (algorithm) team.errors.set(algorithm, errors);
      else team.defaultErrors = errors;
    }
  });
}
