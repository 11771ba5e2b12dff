// The benchmark of prediction: other people's programs, recorded and replayed on a default calibration.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { median } from 'simple-statistics';
import { replay } from '../../dist/index.js';
import { offBy, typicalOffBy } from '../../dist/score/patterns.js';
import { hpcc, lammps, mpi4py } from '../../test/helpers/programs.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { PAIR_SITES, Site } from './site.js';

const NAS = join(process.env.SMPITUNE_SIMGRID_SOURCE ?? '', 'examples/smpi/NAS');
const RECORDINGS = 3;

export default async function programs(bench) {
  for (const name of [...PAIR_SITES, 'four hosts']) {
    const site = Site.open(bench, name);
    if (site) await scoreSite(bench, site);
    bench.cleanUp();
  }
}

async function scoreSite(bench, site) {
  await site.calibrate();
  const ratios = [];
  for (const [name, program] of Object.entries(await programsFor(bench, site))) {
    const runs = [];
    while (runs.length < RECORDINGS) {
      const { folder, mpiShare } = await site.record('recording', program);
      const { simulatedSeconds, realSeconds } = await replay(folder, site.run);
      runs.push({ mpiShare, ratio: simulatedSeconds / realSeconds });
    }
    const [ratio, share] = ['ratio', 'mpiShare'].map((key) => median(runs.map((run) => run[key])));
    ratios.push(ratio);
    bench.figure(
      `${site.name}: ${name}, ${Math.round(100 * share)}% in MPI, too ${ratio < 1 ? 'quick' : 'slow'} by`,
      100 * offBy(ratio),
      '%',
    );
  }
  const [typical, worst] = site.ranks > 2 ? [10, 25] : [5, 15];
  bench.atMost(`${site.name}: typical`, 100 * typicalOffBy(ratios), typical, '%');
  bench.atMost(`${site.name}: worst`, 100 * Math.max(...ratios.map(offBy)), worst, '%');
}

/** Small enough that a fifth or more of their time is inside MPI, and with fewer steps where a step is long. */
async function programsFor(bench, { name, folder, ranks }) {
  const slowness = { 'slow link': 4, 'four hosts': 10 }[name] ?? 1;
  const steps = (count) => count / slowness;
  const [isShared, isQuick] = [name === 'shared memory', slowness === 1];
  return {
    // Its 2 MB messages would take the four hosts a quarter of an hour.
    ...(ranks === 2 && { hpcc: hpcc(folder, ranks, 1000) }),
    'LAMMPS micelle': lammps(folder, 'micelle', steps(1000)),
    'LAMMPS crack': lammps(folder, 'crack', steps(600)),
    'LAMMPS melt': lammps(folder, 'melt', steps(isQuick ? 1000 : 200), isShared ? 4 : isQuick ? 7 : 10),
    mpi4py: mpi4py(isShared ? 4 : 100, steps(isShared ? 4000 : 2000)),
    ...(existsSync(NAS)
      ? { 'NAS IS': [await integerSort(folder), ranks, isShared ? 'S' : 'W'] }
      : bench.skip("NAS IS needs SimGrid's source; set SMPITUNE_SIMGRID_SOURCE")),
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
