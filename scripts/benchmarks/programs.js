// The benchmark of prediction: other people's programs, recorded between two calibrations and replayed on both platforms.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import pMap from 'p-map';
import { geometricMean, median } from 'simple-statistics';
import { replay } from '../../dist/index.js';
import { offBy, typicalOffBy } from '../../dist/check/score/patterns.js';
import { hpcc, lammps, mpi4py } from '../../test/helpers/programs.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { copyOfSource, nas, REAL, SOURCES } from './outside-programs.js';
import { Site, SITES } from './site.js';

const NAS = join(process.env.SMPITUNE_SIMGRID_SOURCE ?? '', 'examples/smpi/NAS');
const RECORDINGS = 3;

export const signed = (ratio) => Math.sign(ratio - 1) * 100 * offBy(ratio);
export const typical = (ratios) => 100 * typicalOffBy(ratios);
export const worst = (ratios) => 100 * Math.max(...ratios.map(offBy));

export default async function programs(bench) {
  for (const name of SITES) {
    const site = Site.open(bench, name);
    if (site) await scoreSite(bench, site);
    bench.cleanUp();
  }
}

async function scoreSite(bench, site) {
  const [before, after] = [site.run, `${site.run}-after`];
  await site.calibrate(before, '--no-report', '--no-validate');
  const recorded = await recordPrograms(bench, site, RECORDINGS);
  await site.calibrate(after, '--no-report', '--no-validate');

  const [compiled, xml] = [await ratiosOf(recorded, [before, after]), await ratiosOf(recorded, [before, after], true)];
  recorded.forEach(({ name, mpiShare }, index) => {
    const label = `${site.name}: ${name}, ${Math.round(100 * mpiShare)}% in MPI`;
    bench.figure(`${label}, compiled`, signed(compiled[index]), '%');
    bench.figure(`${label}, XML`, signed(xml[index]), '%');
  });
  bench.figure(`${site.name}: typical with XML`, typical(xml), '%');
  bench.figure(`${site.name}: worst with XML`, worst(xml), '%');
  const target = { 'within a host': 10, 'slow link': typical(xml) }[site.name] ?? (2 / 3) * typical(xml);
  bench.atMost(`${site.name}: typical`, typical(compiled), target, '%');
  bench.atMost(`${site.name}: typical, against the goal`, typical(compiled), 5, '%');
  bench.atMost(`${site.name}: worst, against the goal`, worst(compiled), 15, '%');
}

/** The programs take turns, so that a slow moment of the machine does not fall on one. */
export async function recordPrograms(bench, site, times) {
  const programs = Object.entries(await programsFor(bench, site)).map(([name, words]) => ({ name, words, runs: [] }));
  for (let turn = 0; turn < times; turn++) {
    for (const [index, { words, runs }] of programs.entries()) runs.push(await site.record(`${index}-${turn}`, words));
  }
  return programs.map(({ name, runs }) => ({
    name,
    folders: runs.map(({ folder }) => folder),
    seconds: runs.map(({ realSeconds }) => realSeconds),
    mpiShare: median(runs.map(({ mpiShare }) => mpiShare)),
  }));
}

/** Simulated over real time for each program: the median of its recordings, each as the mean over the calibrations. */
export function ratiosOf(recorded, runs, xml = false) {
  const ratioOn = async (folder, run) => {
    const { simulatedSeconds, realSeconds, platform } = await replay(folder, run, { xml });
    if (platform !== (xml ? 'xml' : 'compiled')) throw new Error(`The replay ran on the ${platform} platform`);
    return simulatedSeconds / realSeconds;
  };
  const inTurn = (items, work) => pMap(items, work, { concurrency: 1 });
  const ratioOf = async (folder) => geometricMean(await Promise.all(runs.map((run) => ratioOn(folder, run))));
  return inTurn(recorded, async ({ folders }) => median(await inTurn(folders, ratioOf)));
}

/** Small enough that a fifth or more of their time is inside MPI, and with fewer steps where a step is long. */
async function programsFor(bench, { name, folder, ranks, cluster }) {
  const slowness = cluster ? 50 : name === 'slow link' ? 4 : 1;
  const steps = (count) => count / slowness;
  const [isShared, isQuick] = [['shared memory', 'within a host'].includes(name), slowness === 1];
  return {
    // Its 2 MB messages would take a cluster in slow motion hours.
    ...(ranks === 2 && { hpcc: hpcc(folder, ranks, 1000) }),
    'LAMMPS micelle': lammps(folder, 'micelle', steps(1000)),
    'LAMMPS crack': lammps(folder, 'crack', steps(600)),
    'LAMMPS melt': lammps(folder, 'melt', steps(isQuick ? 1000 : 200), isShared ? 4 : isQuick ? 7 : 10),
    'LAMMPS flow': lammps(folder, 'flow.couette', steps(4000)),
    'LAMMPS obstacle': lammps(folder, 'obstacle', steps(4000)),
    mpi4py: mpi4py(isShared ? 4 : 100, steps(isShared ? 4000 : 2000)),
    ...(existsSync(NAS)
      ? { 'NAS IS': [await integerSort(folder), ranks, isShared || cluster ? 'S' : 'W'] }
      : bench.skip("NAS IS needs SimGrid's source; set SMPITUNE_SIMGRID_SOURCE")),
    ...(cluster &&
      (SOURCES
        ? { 'NAS FT': [await nas('ft', 'S', copyOfSource('NPB3.3-MPI', join(folder, 'npb')), REAL, '-O2', ranks)] }
        : bench.skip('NAS FT needs its source; set SMPITUNE_PROGRAMS'))),
  };
}

/** Its source is unchanged: two headers stand in for SimGrid's. */
async function integerSort(folder) {
  writeFiles(join(folder, 'smpi'), { 'mpi.h': '#include <mpi.h>\n' });
  writeFiles(join(folder, 'simgrid'), { 'instr.h': '#define TRACE_smpi_set_category(name)\n' });
  const sources = ['is.c', 'nas_common.c'].map((name) => join(NAS, name));
  await execa('mpicc.openmpi', ['-O2', '-w', '-I.', ...sources, '-o', 'is', '-lm'], { cwd: folder });
  return './is';
}
