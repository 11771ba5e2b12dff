// The MPIs of scripts/install-mpis: no calibration hangs, and a send to a busy receiver is simulated as it is.
import { join } from 'node:path';
import { replay } from '../../dist/index.js';
import { json, withJson } from '../../test/helpers/cli.js';
import { CONDA_MPIS, condaMpi, HAS_CONDA_MPIS } from '../../test/helpers/conda.js';

const CALIBRATIONS = 20;
const QUICK = ['calibrate', '--quick', '--force', '-d', 'run', '--no-report', '--no-validate'];

export default async function mpis(bench) {
  if (!HAS_CONDA_MPIS) return bench.skip('run scripts/install-mpis');
  const [cwd, intel] = [bench.folder(), condaMpi('intel')];
  await json([...QUICK, ...intel.args], { ...intel.options, cwd });
  await json(['record', '-o', 'recording', ...intel.args, '--', await intel.build(cwd, 'busy.c')], {
    ...intel.options,
    cwd,
  });
  const { offBy } = await replay(join(cwd, 'recording'), join(cwd, 'run'));
  bench.atMost('Intel MPI: 2 MB for a receiver that computes', 100 * offBy, 15, '%');

  const hosts = bench.hosts();
  for (const name of hosts ? CONDA_MPIS : []) {
    // With each MPI's own choice of transport.
    const { title, args, options } = condaMpi(name, hosts, name === 'openmpi' || name === 'intel' ? undefined : {});
    let failed = 0;
    for (let turn = 0; turn < CALIBRATIONS; turn++) {
      const { exitCode } = await withJson([...QUICK, '--timeout', 20, ...args], { ...options, cwd });
      if (exitCode === 130) throw new Error('Stopped');
      if (exitCode !== 0) failed++;
    }
    bench.atMost(`${title}: of ${CALIBRATIONS} calibrations between two hosts`, failed, 0, 'failed');
  }
}
