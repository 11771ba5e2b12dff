// Asks SimGrid what a user's platform holds, so that no routing is worked out here.
import { SmpituneError } from '../../base/errors.js';
import { significant } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { lastLines } from '../../mpi/launch/diagnose.js';
import { toolProgram } from '../../mpi/build/programs.js';
import type { Host, Pair, RoutedPair } from '../../platform/xml/pairs.js';
import type { PlatformFile } from '../../platform/xml/user-platform.js';
import type { Route } from '../../base/schema/platform.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import { OVERHEAD_SETTINGS, thresholdSettings, type Settings } from '../../platform/settings/syntax.js';
import { simulateTrips } from './experiments.js';
import type { Simulation, Simulator } from './simulate.js';

/** With these, a message takes its route's latency and its size over the rate, and nothing else. */
export const NEUTRAL_SETTINGS: Settings = {
  ...Object.fromEntries(OVERHEAD_SETTINGS.map((name) => [name, '0:0:0'])),
  'smpi/bw-factor': '0:1',
  'smpi/lat-factor': '0:1',
  ...thresholdSettings({ asyncSmall: 0, sendIsDetached: 0 }),
  'smpi/wtime': '0',
};

const RATE_BYTES = 2 ** 22;

const REMEDIES: [RegExp, string][] = [
  [/simgrid_update_xml|too old|version/i, 'Convert the file with simgrid_update_xml, and try again.'],
  [
    /config(uration)? (key|option)|Bad config|deprecated|renamed|removed/i,
    "Rename or remove that setting in the platform's <config>. smpirun --help-cfg lists the known ones.",
  ],
  [/Cannot open|No such file|not found/i, 'A file that the platform names must lie beside it.'],
];

/** `name` is how messages name the platform. Throws SimGrid's complaint if it does not load that. */
export async function surveyHosts(simulator: Simulator, platform: PlatformFile, name: string): Promise<Host[]> {
  const { lines, ended } = await simulator.runTool(toolProgram('survey'), platform, { args: [] });
  const hosts = lines
    .filter((line) => line.startsWith('@host '))
    .map((line, index) => {
      const [, cores, speed, ...words] = line.split(' ');
      return { index, name: words.join(' '), cores: Number(cores), flopsPerSecond: Number(speed) };
    });
  if (hosts.length > 0) return hosts;
  if (ended !== undefined) throw notLoaded(name, lines);
  throw new SmpituneError('run', 'no-start', `SimGrid did not load ${name} in time.`, 'Raise --timeout.');
}

/** What a compiled platform, once it is loaded, says that it could not take over from this SimGrid. */
export async function surveyUnserved(simulator: Simulator, { platform, folder }: PlatformFile): Promise<string[]> {
  const { lines } = await simulator.runTool(toolProgram('survey'), { platform, folder }, { args: ['unserved'] });
  return lines.flatMap((line) => (line.startsWith('@unserved ') ? line.split(' ').slice(1).filter(Boolean) : []));
}

function notLoaded(name: string, lines: readonly string[]): SmpituneError {
  const complaint = lines.filter(
    (line) => !/--cfg=|^Execution failed|^Aborted|backtrace|^\s*->|^ {2,}\S+: \(/i.test(line),
  );
  const remedy = REMEDIES.find(([pattern]) => pattern.test(complaint.join('\n')))?.[1];
  const message = `SimGrid does not load ${name}.`;
  return new SmpituneError(
    'input',
    'platform-rejected',
    message,
    remedy ?? 'Correct what it names, and try again.',
    lastLines(complaint),
  );
}

/** The pairs that have a route, in their order, each with the nominal values of its links. */
export async function surveyRoutes(
  simulator: Simulator,
  platform: PlatformFile,
  pairs: readonly Pair[],
): Promise<RoutedPair[]> {
  const args = pairs.flat().map(({ index }) => String(index));
  const { lines } = await simulator.runTool(toolProgram('survey'), platform, { args });
  return pairs.flatMap((pair) => {
    const line = lines.find((some) => some.startsWith(`@route ${pair[0].index} ${pair[1].index} `));
    const [latencySeconds = 0, bytesPerSecond = 0] = line?.split(' ').slice(3).map(Number) ?? [];
    return bytesPerSecond > 0 ? { pair, nominal: { latencySeconds, bytesPerSecond } } : [];
  });
}

/** What a lone flow really gets, after acknowledgements, limiters and the TCP window. The settings must be neutral. */
export async function measureRoute(simulator: Simulator, simulation: Simulation): Promise<Route> {
  const trips = await simulator.run(simulation, 'timings', (session) => simulateTrips(session, [1, RATE_BYTES]));
  const bytesPerSecond = (2 * (RATE_BYTES - 1)) / (at(trips, 1) - at(trips, 0));
  const latencySeconds = at(trips, 0) / 2 - (1 + ENVELOPE_BYTES) / bytesPerSecond;
  return { bytesPerSecond: significant(bytesPerSecond, 6), latencySeconds: significant(latencySeconds, 6) };
}
