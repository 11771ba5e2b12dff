// Other people's programs, as Debian builds them for Open MPI. Each gives its command line, to be run in `folder`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.js';
import { writeFiles } from './synthetic.js';

export function hpcc(folder, ranks, order) {
  const input = readFileSync('/usr/share/doc/hpcc/examples/_hpccinf.txt', 'utf8')
    .replace(/^\d+(?= +Ns)/m, order)
    .replace(/^\d+(?= +Ps)/m, ranks / 2)
    .replace(/^\d+(?= +Qs)/m, 2);
  writeFiles(folder, { 'hpccinf.txt': input });
  return ['hpcc'];
}

/** One of its examples, with another number of steps in its last run. `side` is that of melt's box. */
export function lammps(folder, example, steps, side = 10) {
  const [source, file] = [join('/usr/share/lammps/examples', example.split('.')[0]), `in.${example}`];
  const input = readFileSync(join(source, file), 'utf8')
    .replace(/^run\s+\d+(?![^]*^run)/m, `run ${steps}`)
    .replace('0 10 0 10 0 10', `0 ${side} 0 ${side} 0 ${side}`)
    .replace(/^read_data\s+/m, `read_data ${source}/`);
  writeFiles(folder, { [file]: input });
  return ['lmp', '-log', 'none', '-in', file];
}

export function mpi4py(rows, steps) {
  return ['/usr/bin/python3', join(ROOT, 'test/programs/solver.py'), rows, steps];
}
