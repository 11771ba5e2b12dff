// What recording costs, how a replay grows, and how well it answers for another cluster.
import { join } from 'node:path';
import { execa } from 'execa';
import { median } from 'simple-statistics';
import { replay } from '../../dist/index.js';
import { offBy } from '../../dist/check/score/patterns.js';
import { buildProgram, ROOT, smpitune } from '../../test/helpers/cli.js';
import { lammps } from '../../test/helpers/programs.js';
import { watched } from './bench.js';
import { Site } from './site.js';

export default async function recording(bench) {
  const site = Site.open(bench, 'shared memory');
  const program = await buildProgram(site.folder, 'mpicc.openmpi', 'behave.c', '-pthread');
  for (const kind of ['nothing', 'polls']) {
    const [plain, recorded] = await plainAndRecorded(site, [program, kind, 1e6], /seconds (\S+)/, 5);
    bench.atMost(`recording ${kind === 'polls' ? 'a failed poll' : 'a call'}`, recorded - plain, 0.3, 'µs');
  }
  const [plain, recorded] = await plainAndRecorded(site, lammps(site.folder, 'melt', 250), /Loop time of (\S+)/, 21);
  bench.atMost("recording LAMMPS's melt", 100 * (recorded / plain - 1), 3, '%');

  const replays = [];
  for (const calls of [1e6, 1e7]) {
    const { folder } = await site.record('calls', [program, 'calls', calls / 2]);
    const { seconds, node, rank } = await watched(
      smpitune(['replay', '--json', folder, join(ROOT, 'test/fixtures/format-1-patterns')]),
    );
    replays.push({ time: seconds, memory: node + rank });
    bench.figure(`replaying ${calls} calls`, seconds, 's');
    bench.figure(`replaying ${calls} calls`, node + rank, 'MB');
  }
  for (const key of ['time', 'memory'])
    bench.atMost(`ten times the calls: ${key}`, replays[1][key] / replays[0][key], 11, 'times');
  await elsewhere(bench);
}

/** The median of the seconds that the program prints, in runs that take turns. */
async function plainAndRecorded(site, program, pattern, runs) {
  const [file, ...args] = [...site.mpirun, ...program].map(String);
  const starts = [
    () => execa(file, args, { ...site.options, stdin: 'ignore' }),
    () => smpitune(['record', '-o', 'timed', '--force', ...site.launcherArgs, '--', ...program], site.options),
  ];
  const seconds = [[], []];
  for (let run = 0; run < 2 * runs; run++)
    seconds[run % 2].push(Number(pattern.exec((await starts[run % 2]()).stdout)[1]));
  return seconds.map((some) => median(some));
}

async function elsewhere(bench) {
  const [quick, slow] = [Site.open(bench, 'TCP'), Site.open(bench, 'slow link')];
  if (!slow) return;
  await slow.calibrate();
  for (const example of ['melt', 'crack', 'micelle']) {
    const ratios = [];
    while (ratios.length < 3) {
      const [{ folder }, { realSeconds }] = [
        await quick.record('lammps', lammps(quick.folder, example, 250)),
        await slow.record('lammps', lammps(slow.folder, example, 250)),
      ];
      ratios.push((await replay(folder, slow.run)).simulatedSeconds / realSeconds);
    }
    bench.atMost(`LAMMPS ${example}, recorded on TCP, for the slow link`, 100 * offBy(median(ratios)), 15, '%');
  }
}
