// Recording with each real MPI.
import { join } from 'node:path';
import { record } from '../../dist/index.js';
import { smpitune, withJson } from './cli.js';

/** The options and the launcher's arguments for so many ranks. */
export const MPIS = {
  openmpi: (ranks) => ['--launcher', 'mpirun.openmpi', '--', '-np', ranks, '--oversubscribe'],
  mpich: (ranks) => ['--launcher', 'mpirun.mpich', '--', '-np', ranks],
};

const argsFor = (launcher, program) => ['record', '-o', 'recording', '--force', ...launcher, '--', ...program];

export const recordIn = (cwd, launcher, program) => smpitune(argsFor(launcher, program), { cwd });
export const recordWithJson = (cwd, launcher, program) => withJson(argsFor(launcher, program), { cwd });

/** With the library, for a program whose output does not matter. */
export function recordQuietly(cwd, [, launcher, , ...launcherArgs], program) {
  const options = { launcher, launcherArgs: launcherArgs.map(String), force: true, stdio: 'ignore' };
  return record(program.map(String), { ...options, outputDir: join(cwd, 'recording') });
}
