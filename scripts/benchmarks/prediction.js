// How well a default calibration predicts its own patterns, and small programs that run with the printed command.
import { median } from 'simple-statistics';
import { offBy, typicalOffBy } from '../../dist/check/score/patterns.js';
import { buildProgram, json } from '../../test/helpers/cli.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { runCommand, smpirun } from './bench.js';
import { PAIR_SITES, Site } from './site.js';

const RUNS = 7;

export default async function prediction(bench) {
  for (const name of PAIR_SITES) {
    const site = Site.open(bench, name);
    if (site) patterns(bench, name, (await site.calibrate()).validation);
    if (name === 'shared memory') await printedCommand(bench, site);
    bench.cleanUp();
  }
  await fromTable(bench);
}

function patterns(bench, name, { method, summary, programs, patterns: scores, predictions }) {
  if (method !== 'simgrid') throw new Error('SimGrid did not run');
  for (const { group, typical } of [...summary, ...programs]) {
    if (name === 'TCP' && ['exchanges', 'streams'].includes(group))
      bench.atMost(`${name}: ${group}`, 100 * typical, 15, '%');
    else bench.figure(`${name}: ${group}`, 100 * typical, '%');
  }
  for (const { pattern, typical } of scores.filter(({ group }) => group === 'unseen')) {
    if (['SendExchange', 'Halo', 'Pipeline'].includes(pattern))
      bench.atMost(`${name}: ${pattern}`, 100 * typical, 15, '%');
    else bench.figure(`${name}: ${pattern}`, 100 * typical, '%');
  }
  const sends = predictions.filter(
    ({ operation, sizeBytes }) => operation === 'send' && sizeBytes > 0 && sizeBytes <= 1024,
  );
  const off = 100 * typicalOffBy(sends.map((send) => send.predictedSeconds / send.measuredSeconds));
  if (name === 'TCP') bench.atMost(`${name}: a small MPI_Send`, off, 30, '%');
}

async function secondsOf(command) {
  return Number(/seconds ([^,\s]+)/.exec((await runCommand(command)).stdout)[1]);
}

/** Real and simulated runs take turns. A core changes its speed, so a loop that computes counts against computing alone. */
async function printedCommand(bench, site) {
  const timerOf = async (source) => {
    const [real, simulated] = await Promise.all(
      ['mpicc.openmpi', 'smpicc'].map((compiler) => buildProgram(site.folder, compiler, source)),
    );
    return async (...args) =>
      (await secondsOf(smpirun(site.run, 2, [simulated, ...args]))) /
      (await secondsOf([...site.mpirun, real, ...args]));
  };
  const [loops, stencil] = [await timerOf('loops.c'), await timerOf('stencil.c')];
  const overComputing = async (...args) => (await loops(...args)) / (await loops('computing', 0, 2000));
  for (const [label, target, ratioOf] of [
    ['a ping-pong of 8 B', 15, () => loops('ping-pong', 8, 20_000)],
    ['a polling loop', 20, () => overComputing('polling', 0, 2000)],
    ['a loop that sends 64 KiB to itself', 20, () => overComputing('self', 65_536, 2000)],
    ['a small stencil', undefined, () => stencil(256, 64, 2000)],
  ]) {
    const ratios = [];
    while (ratios.length < RUNS) ratios.push(await ratioOf());
    const text = `with the printed command: ${label}, too ${median(ratios) < 1 ? 'fast' : 'slow'} by`;
    if (target) bench.atMost(text, 100 * offBy(median(ratios)), target, '%');
    else bench.figure(text, 100 * offBy(median(ratios)), '%');
  }
}

async function fromTable(bench) {
  const rows = Array.from({ length: 23 }, (_, power) => `${2 ** power} ${(2 + 2 ** power / 5000).toFixed(2)}`);
  const cwd = writeFiles(bench.folder(), {
    'osu.txt': ['# OSU MPI Latency Test', '# Size Latency (us)', ...rows].join('\n'),
  });
  const { folder } = await json(['fit', 'osu.txt', '--eager-threshold', 16_384, '--detached-threshold', 16_384], {
    cwd,
  });
  const program = [await buildProgram(cwd, 'smpicc', 'loops.c'), 'ping-pong', 1, 20_000];
  const seconds = await secondsOf(smpirun(folder, 2, program, { prefix: 'osu' }));
  bench.atMost("with the printed command: a ping-pong of 1 B, from OSU's table", 100 * offBy(seconds / 4e-6), 15, '%');
}
