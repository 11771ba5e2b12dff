// Recording changes nothing of a program, of its tools or of its user's files.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { assertFails, buildProgram, readJson, scratch } from '../helpers/cli.js';
import { OUTPUT_FLAG } from '../helpers/open-mpi.js';
import { MPIS, recordIn, recordQuietly, recordWithJson } from '../helpers/record.js';
import { writeFiles } from '../helpers/synthetic.js';

/** It crashes unless its own MPI_Init_thread has run. */
const PROFILER = `#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
static int *calls;
int MPI_Init_thread(int *argc, char ***argv, int wanted, int *given) {
  calls = calloc(1, sizeof *calls);
  return PMPI_Init_thread(argc, argv, wanted, given);
}
int MPI_Barrier(MPI_Comm comm) { return ++*calls, PMPI_Barrier(comm); }
int MPI_Finalize(void) { return printf("profiled %d\\n", *calls), PMPI_Finalize(); }`;

const FLAGS = {
  openmpi: {
    set: (name, value) => ['-x', `${name}=${value}`],
    output: OUTPUT_FLAG,
    list: '--app',
  },
  mpich: { set: (name, value) => ['-genv', name, value], output: ['-outfile-pattern', 'out'], list: '-configfile' },
};

/** Of `behave calls 5`, on each rank: its exchanges, the barrier and MPI_Finalize. */
const CALLS = [7, 7];

async function recorded(t, cwd, launcher, program) {
  const { exitCode, stdout, stderr } = await recordIn(cwd, launcher, program);
  t.is(exitCode, 0, stderr);
  return { stdout, calls: readJson(cwd, 'recording/recording.json').ranks.map(({ calls }) => calls) };
}

for (const [mpi, launcher] of Object.entries(MPIS)) {
  const { set, output, list } = FLAGS[mpi];
  const behave = (cwd, ...flags) => buildProgram(cwd, `mpicc.${mpi}`, 'behave.c', '-pthread', ...flags);

  test(`${mpi}: a profiler that is linked or preloaded still sees each call, and none of ours`, async (t) => {
    const cwd = writeFiles(scratch(t), { 'profiler.c': PROFILER });
    const profiler = join(cwd, 'profiler.so');
    await execa(`mpicc.${mpi}`, ['-shared', '-fPIC', 'profiler.c', '-o', profiler], { cwd });
    for (const [linked, args] of [
      [[profiler], []],
      [[], set('LD_PRELOAD', profiler)],
    ]) {
      const { stdout, calls } = await recorded(
        t,
        cwd,
        [...launcher(2), ...args],
        [await behave(cwd, ...linked), 'calls', 5],
      );
      t.deepEqual([stdout.match(/profiled \d+/g), calls], [['profiled 1', 'profiled 1'], CALLS]);
    }
  });

  test(`${mpi}: a build with AddressSanitizer, in the ranks' own folder, with its output redirected`, async (t) => {
    const [cwd, elsewhere] = [scratch(t), scratch(t)];
    const program = `./${basename(await behave(elsewhere, '-fsanitize=address'))}`;
    const args = [...launcher(2), '-wdir', elsewhere, ...output, ...set('ASAN_OPTIONS', 'detect_leaks=0')];
    t.deepEqual((await recorded(t, cwd, args, [program, 'calls', 5])).calls, CALLS);
    t.true([cwd, elsewhere].flatMap((folder) => readdirSync(folder)).some((name) => name.startsWith('out')));
  });

  test(`${mpi}: a program's children get the environment that they would without us`, async (t) => {
    const cwd = scratch(t);
    const [args, program] = [
      [...launcher(2), ...set('LD_PRELOAD', 'libm.so.6')],
      await buildProgram(cwd, `mpicc.${mpi}`, 'awkward.c'),
    ];
    const env = { OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };
    const plain = await execa(args[1], [...args.slice(3), program, 'children'].map(String), { env, stdin: 'ignore' });
    t.regex(plain.stdout, /^LD_PRELOAD=libm.so.6$/m);
    t.is((await recorded(t, cwd, args, [program, 'children'])).stdout, plain.stdout);
  });

  test(`${mpi}: --force keeps the old recording until the new one is whole`, async (t) => {
    const cwd = scratch(t);
    const [program, folder] = [await behave(cwd), writeFiles(join(cwd, 'recording'), { notes: 'mine' })];
    const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
    await recordQuietly(cwd, launcher(3), [program, 'nothing', 5]);
    const before = contents();
    await t.throwsAsync(recordQuietly(cwd, launcher(2), [program, 'crash']), { code: 'program-failed' });
    t.deepEqual(contents(), before);
    await recordQuietly(cwd, launcher(2), [program, 'calls', 5]);
    t.deepEqual(readdirSync(folder), ['notes', 'rank-0.calls', 'rank-1.calls', 'recording.json']);
  });

  test(`${mpi}: a file of programs is refused before anything runs`, async (t) => {
    const cwd = writeFiles(scratch(t), { job: '-np 1 touch ran\n' });
    assertFails(
      t,
      await recordWithJson(cwd, [...launcher(1), list, 'job'], ['true']),
      2,
      'bad-option',
      /several programs/,
    );
    t.false(existsSync(join(cwd, 'ran')));
  });
}

test("a program is found on Open MPI's --path", async (t) => {
  const [cwd, elsewhere] = [scratch(t), scratch(t)];
  const name = basename(await buildProgram(elsewhere, 'mpicc.openmpi', 'behave.c', '-pthread'));
  t.deepEqual((await recorded(t, cwd, [...MPIS.openmpi(2), '--path', elsewhere], [name, 'calls', 5])).calls, CALLS);
});

test('a program that looks for a newer call finds it only if its MPI has it', async (t) => {
  const cwd = scratch(t);
  const program = await buildProgram(cwd, 'mpicc.openmpi', 'newest.c');
  const { stdout, stderr } = await recordIn(cwd, MPIS.openmpi(2), [program, 'calls']);
  t.regex(stdout, /^(lacks it\nlacks it|ba)$/, stderr);
});
