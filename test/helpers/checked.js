// Runs test/programs/checked.c, which draws calls of collectives and checks their data.
import { execa } from 'execa';
import { formatHostfile } from '../../dist/platform/write.js';
import { formatFlags } from '../../dist/settings/syntax.js';
import { writeFiles } from './synthetic.js';

export const KINDS =
  'barrier bcast gather scatter allgather allgatherv alltoall alltoallv reduce allreduce reduce_scatter'.split(' ');

/** The cases that gave wrong data or ended the simulation, by their numbers. After an end it goes on with the next case. */
export async function failingCases({
  cwd,
  program,
  platform,
  hosts,
  seed,
  cases,
  kinds = KINDS,
  settings,
  skipped = [],
  most = Infinity,
}) {
  writeFiles(cwd, { [`hosts-${seed}`]: formatHostfile(hosts) });
  const flags = formatFlags({ 'smpi/privatization': 'no', 'smpi/simulate-computation': 'no', ...settings });
  const command = [
    '-np',
    hosts.length,
    '-platform',
    platform,
    '-hostfile',
    `hosts-${seed}`,
    '--log=no_loc',
    ...flags,
    program,
  ];
  const failing = new Map();
  for (let first = 0; first < cases && failing.size < most;) {
    const args = [seed, first, cases, `,${kinds},`, `:${skipped.join(':')}:`];
    const { stdout, stderr } = await execa('smpirun', [...command, ...args].map(String), {
      cwd,
      reject: false,
      stdin: 'ignore',
    });
    const started = new Map(
      [...stdout.matchAll(/^start (\d+) (.*)$/gm)].map(([, number, what]) => [Number(number), what]),
    );
    for (const [, number] of stdout.matchAll(/^wrong (\d+)$/gm))
      failing.set(Number(number), `wrong: ${started.get(Number(number))}`);
    if (/^done$/m.test(stdout)) break;
    if (started.size === 0) throw new Error(`The program did not start:\n${stdout}\n${stderr}`);
    const last = Math.max(...started.keys());
    failing.set(last, `ended: ${started.get(last)}`);
    first = last + 1;
  }
  return failing;
}
