import type { Reporter } from '../../core/progress.js';
import { formatPlatform, hostsFor } from '../../platform/write.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { Settings } from '../../settings/syntax.js';
import { chooseSelectors } from '../../simulator/selectors.js';
import { ignoreAbort, withSimulator, type SimulatorOptions } from '../../simulator/simulate.js';

/** The selectors of the measured collectives, by trying each under smpirun on the result's platform. */
export async function chooseInSimgrid(
  result: CalibrationResult,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Settings> {
  reporter.stage('Choosing the collectives in SimGrid');
  const { route, settings, platform, model } = result;
  return withSimulator(options, reporter, (simulator) =>
    chooseSelectors(model, result.mpiVersion ?? '', async (selectors, replay, layout = [1, 1]) => {
      const xml = formatPlatform(route, { ...settings, ...selectors }, { ...platform, nodes: layout.length });
      await simulator
        .run({ platform: xml, hosts: hostsFor(layout) }, 'timings', (session) => replay.run(session))
        .catch(ignoreAbort);
    }),
  );
}
