// Chooses, for each collective that was timed on enough ranks, the safe algorithm that comes closest in SimGrid.
import type { Reporter } from '../../base/progress.js';
import { canSimulate } from '../../base/experiments/capacity.js';
import { patternsIn, type PatternName } from '../../base/experiments/table.js';
import type { Model, PatternPoint } from '../../base/schema/model.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { measuredSize } from '../../platform/links/hardware.js';
import { MIN_RANKS_TO_CHOOSE, safeSelectors } from '../../platform/settings/selectors.js';
import { selectorSetting, type Settings } from '../../platform/settings/syntax.js';
import { typicalOffBy } from '../score/patterns.js';
import { engineFor } from './engine.js';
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
  fixedPart: Buffer | undefined,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Settings> {
  const { model, settings } = result;
  const names = choosableCollectives(model);
  if (names.length === 0) return {};
  reporter.stage('Choosing the collectives in SimGrid');
  return withSimulator(options, reporter, async (simulator) => {
    const offWith = async (name: PatternName, selector: Settings): Promise<number> => {
      const points = pointsOf(model, name);
      const tried = {
        ...result,
        platform: { ...result.platform, ...measuredSize(model) },
        settings: { ...settings, ...selector },
      };
      const simulation = new PatternSimulation({ [name]: points });
      await simulator
        .run(engineFor(tried, fixedPart).carry(new Setups(tried).ranks(name, points[0]?.scale)), 'timings', (session) =>
          simulation.run(session),
        )
        .catch(ignoreAbort);
      return typicalOffBy(points.map((point) => (simulation.predict(name, point) ?? Infinity) / point.seconds));
    };
    const chosen: Settings = {};
    await inParallel(names, async (name) => {
      const setting = selectorSetting(name);
      const others = safeSelectors(setting).filter((value) => value !== settings[setting]);
      let toBeat = others.length > 0 ? (await offWith(name, {})) - NAMESAKE_MARGIN : 0;
      for (const value of others) {
        const off = toBeat > 0 ? await offWith(name, { [setting]: value }) : Infinity;
        if (off < toBeat) [toBeat, chosen[setting]] = [off, value];
      }
    });
    return Object.fromEntries(Object.entries(chosen).sort());
  });
}

function pointsOf({ patterns }: Model, name: PatternName): PatternPoint[] {
  return patterns[name]?.filter((point) => canSimulate(name, point)) ?? [];
}
