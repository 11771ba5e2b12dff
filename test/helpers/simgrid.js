import { join } from 'node:path';
import { execa } from 'execa';
import { Reporter } from '../../dist/base/progress.js';
import { formatHostfile } from '../../dist/platform/xml/write.js';
import { formatFlags } from '../../dist/platform/settings/syntax.js';
import { PatternSimulation, simulateTrips } from '../../dist/check/simulator/experiments.js';
import { withSimulator } from '../../dist/check/simulator/simulate.js';
import { scratch } from './cli.js';
import { writeFiles } from './synthetic.js';

export function platformXml(body, settings = {}) {
  const props = Object.entries(settings).map(([id, value]) => `<prop id="${id}" value="${value}"/>`);
  return `<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
${props.length > 0 ? `<config>\n${props.join('\n')}\n</config>\n` : ''}${body}
</platform>
`;
}

export function cluster(attributes = 'bw="1GBps" lat="5us"', nodes = 2) {
  return `<cluster id="c" prefix="node-" suffix="" radical="0-${nodes - 1}" speed="1Gf" ${attributes}/>`;
}

/** The options and arguments that launch the probe in SimGrid on this platform. */
export function smpirunArgs(t, platform = platformXml(cluster()), hosts = 'node-0\nnode-1\n') {
  const folder = writeFiles(scratch(t), { 'platform.xml': platform, hosts });
  return [
    '--launcher',
    'smpirun',
    '--',
    '-np',
    hosts.trim().split('\n').length,
    '-platform',
    join(folder, 'platform.xml'),
    '-hostfile',
    join(folder, 'hosts'),
  ];
}

/** Gives `use` a session of the probe in the real SimGrid. */
export function inSimgrid(platform, use, hosts = ['node-0', 'node-1']) {
  const file = typeof platform === 'string' ? { platform } : platform;
  return withSimulator({}, new Reporter(), (simulator) => simulator.run({ ...file, hosts }, 'timings', use));
}

/** Runs a program of test/programs that smpicc has built, with no time for computing. Gives what it printed. */
export async function simulateProgram(t, platform, hosts, words, files = {}) {
  const [name, content] = typeof platform === 'string' ? ['p.xml', platform] : ['./p.so', platform.platform];
  const cwd = writeFiles(scratch(t), { ...files, [name]: content, hosts: formatHostfile(hosts) });
  const flags = formatFlags({ 'smpi/privatization': 'no', 'smpi/simulate-computation': 'no' });
  const args = ['-np', hosts.length, '-platform', name, '-hostfile', 'hosts', '--log=no_loc', ...flags, ...words];
  // Fresh pages for each large buffer would take most of the time.
  const env = { MALLOC_MMAP_MAX_: '0', MALLOC_TRIM_THRESHOLD_: '2000000000' };
  return execa('smpirun', args.map(String), { cwd, env, reject: false, stdin: 'ignore' });
}

/** The round trips of these sizes in the real SimGrid. */
export function simulateRoundTrips(platform, sizes, hosts) {
  return inSimgrid(platform, (session) => simulateTrips(session, sizes), hosts);
}

/** The time of a step of each of these patterns, by its name, at these sizes. */
export async function simulatePatterns(platform, names, sizes, { hosts, ...point } = {}) {
  const points = sizes.map((sizeBytes) => ({ sizeBytes, ...point }));
  const patterns = Object.fromEntries(names.map((name) => [name, points]));
  const predictor = await inSimgrid(platform, (session) => new PatternSimulation(patterns).run(session), hosts);
  return Object.fromEntries(names.map((name) => [name, points.map((one) => predictor(name, one))]));
}

export function assertClose(t, sizes, actual, expected, tolerance, message) {
  const errors = sizes.map((size, index) => ({ size, error: actual[index] / expected[index] - 1 }));
  t.deepEqual(
    errors.filter(({ error }) => !(Math.abs(error) <= tolerance)),
    [],
    message,
  );
}
