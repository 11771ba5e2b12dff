import { SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../core/progress.js';
import { patternsIn } from '../../experiments/table.js';
import { formatPlatform, hostsFor } from '../../platform/write.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { Settings } from '../../settings/syntax.js';
import { chooseSelectors } from '../../simulator/selectors.js';
import { ignoreAbort, withSimulator, type SimulatorOptions } from '../../simulator/simulate.js';
import { Stages } from '../../simulator/stages.js';

/** The selectors of the measured collectives, by trying each under smpirun on the result's platform. */
export async function chooseInSimgrid(
  result: CalibrationResult,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Settings> {
  reporter.stage('Choosing the collectives in SimGrid');
  const { route, settings, platform, model } = result;
  const [ranks] = patternsIn('collectives').flatMap((name) => model.patterns[name]?.[0]?.scale ?? []);
  return withSimulator(options, reporter, (simulator) =>
    chooseSelectors(model, result.mpiVersion ?? '', async (selectors, replay, layout) => {
      const tried = { ...settings, ...selectors };
      const simulation = layout
        ? { platform: formatPlatform(route, tried, { ...platform, nodes: layout.length }), hosts: hostsFor(layout) }
        : new Stages({ ...result, settings: tried }).ranks(ranks);
      await simulator.run(simulation, 'timings', (session) => replay.run(session)).catch(ignoreFailure);
    }),
  );
}

/** A selector that is too slow to simulate is no better than one that aborts. */
function ignoreFailure(error: unknown): void {
  if (!(error instanceof SmpituneError && error.code === 'no-answer')) ignoreAbort(error);
}
