// A separate bisection of each kind of send, and the manual's nightly check.
import { join } from 'node:path';
import { execa } from 'execa';
import { ROOT, scratch } from './cli.js';

/** Open MPI 4.1 on UCX, which has a threshold for each kind of call. */
export const onUcx = (variables) => [
  ...['--mca', 'pml', 'ucx', '--mca', 'pml_ucx_tls', 'any', '--mca', 'pml_ucx_devices', 'any'],
  ...Object.entries(variables).flatMap(([name, value]) => ['-x', `${name}=${value}`]),
];

/** From what test/programs/bisect.c printed. */
export function sizesIn(stdout) {
  return Object.fromEntries([...stdout.matchAll(/^(\w+) (\d+)$/gm)].map(([, call, size]) => [call, Number(size)]));
}

export async function bisect(program, launcherArgs, calls, prefix = []) {
  const [file, ...args] = [...prefix, 'mpirun.openmpi', '--allow-run-as-root', ...launcherArgs, program, ...calls].map(
    String,
  );
  return sizesIn((await execa(file, args, { stdin: 'ignore' })).stdout);
}

/** Gives a function that runs the recipe on the first host, with the launcher's arguments. Its baseline stays. */
export async function nightlyCheck(t, hosts) {
  const cwd = scratch(t);
  await execa(join(ROOT, 'scripts/lib/recipe.sh'), [cwd]);
  const [file, ...prefix] = hosts.onA('check-nodes').prefix;
  const options = { cwd, env: { PATH: `${cwd}:${process.env.PATH}` }, reject: false, all: true, stdin: 'ignore' };
  return (launcherArgs) => execa(file, [...prefix, ...launcherArgs.map(String)], options);
}
