import { join } from 'node:path';
import { execa } from 'execa';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { cli, sideBySide } from './bench.js';

const EMPTY = '#include <mpi.h>\nint main(int argc, char **argv) { MPI_Init(&argc, &argv); return MPI_Finalize(); }\n';

export default async function search(bench) {
  const cwd = writeFiles(bench.folder(), { 'empty.c': EMPTY });
  await execa('mpicc.openmpi', ['empty.c', '-o', 'empty'], { cwd });
  const [empty, whole] = await sideBySide(
    [
      ['mpirun.openmpi', '--allow-run-as-root', '-np', '2', join(cwd, 'empty')],
      cli('find-breakpoints', '--launcher', 'mpirun.openmpi'),
    ],
    15,
  );
  bench.figure('one empty launch', empty, 's');
  bench.figure('find-breakpoints', whole, 's');
  bench.atMost('find-breakpoints', whole / empty, 4, 'empty launches');

  const commands = ['find-breakpoints', 'calibrate', 'probe', 'fit', 'validate', 'compare', 'apply', 'export', 'speed'];
  bench.atMost(
    'the slowest --help',
    Math.max(
      ...(await sideBySide(
        commands.map((name) => cli(name, '--help')),
        5,
      )),
    ),
    0.2,
    's',
  );
}
