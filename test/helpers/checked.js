// Runs test/programs/checked.c, which draws calls of collectives and checks their data.
import { simulateProgram } from './simgrid.js';

export const KINDS =
  'barrier bcast gather scatter allgather allgatherv alltoall alltoallv reduce allreduce reduce_scatter'.split(' ');

/** The cases that gave wrong data or ended the simulation, by their numbers. After an end it goes on with the next case. */
export async function failingCases(
  t,
  platform,
  { program, hosts, seed, cases, kinds = KINDS, skipped = [], most = Infinity },
) {
  const failing = new Map();
  for (let first = 0; first < cases && failing.size < most;) {
    const words = [program, seed, first, cases, `,${kinds},`, `:${skipped.join(':')}:`];
    const { stdout, stderr } = await simulateProgram(t, platform, hosts, words);
    const started = new Map(
      [...stdout.matchAll(/^start (\d+) (.*)$/gm)].map(([, number, what]) => [Number(number), what]),
    );
    for (const [, number] of stdout.matchAll(/^wrong (\d+)$/gm))
      failing.set(Number(number), `wrong: ${started.get(Number(number))}`);
    if (started.size === 0) throw new Error(`The program did not start:\n${stdout}\n${stderr}`);
    if (/^done$/m.test(stdout)) break;
    const last = Math.max(...started.keys());
    failing.set(last, `ended: ${started.get(last)}`);
    first = last + 1;
  }
  return failing;
}
