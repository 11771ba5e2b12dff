// Chooses, for each collective that was timed on enough ranks, the safe algorithm that comes closest in SimGrid.
import { groupBy, leastBy } from '../base/lists.js';
import type { Reporter } from '../core/progress.js';
import { canSimulate } from '../experiments/capacity.js';
import { patternsIn, type PatternName } from '../experiments/table.js';
import type { Model, PatternPoint } from '../schema/model.js';
import type { CalibrationResult } from '../schema/result.js';
import { MIN_RANKS_TO_CHOOSE, safeSelectors } from '../settings/selectors.js';
import { selectorSetting, type Settings } from '../settings/syntax.js';
import { typicalOffBy } from '../score/patterns.js';
import { PatternSimulation } from './experiments.js';
import { ignoreAbort, inParallel, withSimulator, type SimulatorOptions } from './simulate.js';
import { Setups } from './setups.js';

/** For the numbers of ranks that were not measured, the MPI's namesake is the best guess, so it keeps a tie. */
const NAMESAKE_MARGIN = 0.04;

/** At fewer sizes, an algorithm for small messages would win for the large ones too. */
const MIN_SIZES = 3;

function choosableCollectives(model: Model): PatternName[] {
  return patternsIn('collectives').filter((name) => {
    const points = pointsOf(model, name);
    const hasSizes = points.length >= (name === 'Barrier' ? 1 : MIN_SIZES);
    return hasSizes && points.every(({ scale = 2 }) => scale >= MIN_RANKS_TO_CHOOSE);
  });
}

/** The result's settings have the namesakes. Gives those that another algorithm beats. */
export async function chooseSelectors(
  result: CalibrationResult,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Settings> {
  const { model, settings } = result;
  const trials = choosableCollectives(model).flatMap((name) => {
    const setting = selectorSetting(name);
    const values = [...new Set([settings[setting], ...safeSelectors(setting)])];
    return values.length > 1 ? values.map((value) => ({ name, setting, value })) : [];
  });
  if (trials.length === 0) return {};
  reporter.stage('Choosing the collectives in SimGrid');
  const tried = await withSimulator(options, reporter, (simulator) =>
    inParallel(trials, async ({ name, setting, value }) => {
      const points = pointsOf(model, name);
      const setups = new Setups({ ...result, settings: value ? { ...settings, [setting]: value } : settings });
      const simulation = new PatternSimulation({ [name]: points });
      await simulator
        .run(setups.ranks(name, points[0]?.scale), 'timings', (session) => simulation.run(session))
        .catch(ignoreAbort);
      const off = typicalOffBy(points.map((point) => (simulation.predict(name, point) ?? Infinity) / point.seconds));
      return { setting, value, off: off - (value === settings[setting] ? NAMESAKE_MARGIN : 0) };
    }),
  );
  return Object.fromEntries(
    [...groupBy(tried, ({ setting }) => setting)].flatMap(([setting, some]) => {
      const { value } = leastBy(some, ({ off }) => off);
      return value ? [[setting, value]] : [];
    }),
  );
}

function pointsOf({ patterns }: Model, name: PatternName): PatternPoint[] {
  return patterns[name]?.filter((point) => canSimulate(name, point)) ?? [];
}
