// Real programs, recorded with a real MPI and replayed in SimGrid.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import fc from 'fast-check';
import { sum } from 'simple-statistics';
import { readEvents } from '../../dist/files/events.js';
import { RecordingFolder } from '../../dist/files/recording.js';
import { replay } from '../../dist/index.js';
import {
  assertFails,
  assertNothingLeft,
  buildProgram,
  codes,
  json,
  probeDir,
  processesOf,
  readJson,
  ROOT,
  scratch,
  smpitune,
} from '../helpers/cli.js';
import { hpcc, lammps, mpi4py } from '../helpers/programs.js';
import { MPIS, recordIn, recordWithJson } from '../helpers/record.js';
import { assertClose } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const RUN = join(ROOT, 'test/fixtures/format-1-patterns');

async function recordAndReplay(t, cwd, launcher, program) {
  const { exitCode, stdout, stderr } = await recordIn(cwd, launcher, program);
  t.is(exitCode, 0, stderr);
  return { stdout, replayed: await replay(join(cwd, 'recording'), RUN) };
}

/** The calls and the bytes of each name. */
function totals(rows) {
  const sums = {};
  for (const [name, calls, bytes] of rows)
    sums[name] = [(sums[name]?.[0] ?? 0) + +calls, (sums[name]?.[1] ?? 0) + +bytes];
  return sums;
}

const replayedTotals = ({ calls }) =>
  totals(
    calls.filter(({ call }) => call !== 'MPI_Finalize').map(({ call, count, bytes }) => [call.slice(4), count, bytes]),
  );

for (const [mpi, launcher] of Object.entries(MPIS)) {
  for (const [language, compiler, source, ...flags] of [
    ['C', 'mpicc', 'every-call.c'],
    ['Fortran', 'mpifort', 'every-call.F90'],
    ['Fortran 2008', 'mpifort', 'every-call.F90', '-DF08'],
  ]) {
    test(`${mpi}: every kind of call in ${language} has the right count and bytes`, async (t) => {
      const cwd = scratch(t);
      const program = await buildProgram(cwd, `${compiler}.${mpi}`, source, ...flags);
      const { stdout, replayed } = await recordAndReplay(t, cwd, launcher(3), [program, 'written']);
      const done = totals([...stdout.matchAll(/did (\w+) (\d+) (\d+)/g)].map((match) => match.slice(1)));
      t.true(Object.keys(done).length > 30);
      t.deepEqual(replayedTotals(replayed), done);
      t.true(replayed.asRecorded.some(({ call, share }) => call === 'MPI_Win_fence' && share > 0));
    });
  }

  test(`${mpi}: drawn programs on up to 6 ranks are replayed whole`, async (t) => {
    const cwd = scratch(t);
    const program = await buildProgram(cwd, `mpicc.${mpi}`, 'drawn.c');
    const kinds = [
      'Sendrecv',
      'Isend',
      'Ssend',
      'Issend',
      'Bcast',
      'Allreduce',
      'Alltoall',
      'Ireduce',
      'Comm_split',
      'Waitany',
    ];
    const step = fc.tuple(
      fc.constantFrom(...kinds),
      fc.nat(5),
      fc.nat(5),
      fc.constantFrom(1, 100, 5000, 70_000, 200_000),
    );
    const also = { Isend: 'Irecv', Ssend: 'Irecv', Issend: 'Recv' };
    const property = fc.asyncProperty(
      fc.constantFrom(2, 3, 5, 6),
      fc.array(step, { minLength: 25, maxLength: 40 }),
      async (ranks, steps) => {
        const { replayed } = await recordAndReplay(t, cwd, launcher(ranks), [
          program,
          ...steps.map((one) => one.join(' ')),
        ]);
        const rows = steps.flatMap(([kind, , , bytes]) =>
          [kind, also[kind] ?? []].flat().map((name) => [name, ranks, kinds.indexOf(kind) < 8 ? ranks * bytes : 0]),
        );
        t.like(replayedTotals(replayed), totals(rows));
      },
    );
    await fc.assert(property, { seed: mpi.length, numRuns: 3, endOnFailure: true });
  });
}

for (const [name, command, resultsOf] of [
  [
    'hpcc',
    (cwd) => hpcc(cwd, 2, 200),
    (_, cwd) => readFileSync(join(cwd, 'hpccoutf.txt'), 'utf8').match(/^(Success|HPL_\wnorm\w|MPIFFT_maxErr)=.*/gm),
  ],
  ['LAMMPS', (cwd) => lammps(cwd, 'melt', 50), (stdout) => /^ *Step[^]*(?=^Loop)/m.exec(stdout)[0]],
  ['an mpi4py script', () => mpi4py(10, 50), (stdout) => /change .*/.exec(stdout)[0]],
]) {
  test(`${name} is recorded and replayed, and its results are unchanged`, async (t) => {
    const cwd = scratch(t);
    const program = command(cwd).map(String);
    const plain = await execa('mpirun.openmpi', ['--allow-run-as-root', '-np', '2', ...program], {
      cwd,
      stdin: 'ignore',
    });
    const expected = resultsOf(plain.stdout, cwd);
    rmSync(join(cwd, 'hpccoutf.txt'), { force: true });
    const { stdout, replayed } = await recordAndReplay(t, cwd, MPIS.openmpi(2), program);
    t.truthy(expected);
    t.deepEqual(resultsOf(stdout, cwd), expected);
    const { ranks } = readJson(cwd, 'recording/recording.json');
    t.is(sum(replayed.calls.map(({ count }) => count)), sum(ranks.map(({ calls }) => calls)));
    // The simulated time of an average rank is its computing, as it was recorded, and its calls.
    const computing = sum(ranks.map(({ seconds, mpiSeconds }) => seconds - mpiSeconds)) / ranks.length;
    const whole = computing + sum(replayed.calls.map(({ simulatedSeconds }) => simulatedSeconds));
    assertClose(t, [name], [replayed.along.at(-1).simulatedSeconds], [whole], 0.01);
  });
}

const behave = async (t, mpi = 'openmpi') => {
  const cwd = scratch(t);
  return [cwd, await buildProgram(cwd, `mpicc.${mpi}`, 'behave.c', '-pthread')];
};

test("a program keeps its input, output, arguments, exit code and the user's LD_PRELOAD, and none of its data is stored", async (t) => {
  const [cwd, program] = await behave(t);
  const [folder, word] = [join(cwd, 'a "b" $c'), "it's $HOME; -- *"];
  const launcher = ['--probe-dir', probeDir(t, 'with space'), ...MPIS.openmpi(2), '-x', 'LD_PRELOAD=libm.so.6'];
  const { exitCode, stdout } = await smpitune(['record', '-o', folder, ...launcher, '--', program, 'echo', 7, word], {
    stdin: 'pipe',
    input: 'private\n',
  });
  t.is(exitCode, 7);
  t.deepEqual(stdout.split(/\||:[^|]*/).filter(Boolean), [word, 'libm.so.6', 'private']);
  t.deepEqual(readdirSync(folder), ['rank-0.calls', 'rank-1.calls', 'recording.json']);
  for (const name of readdirSync(folder)) t.notRegex(readFileSync(join(folder, name), 'latin1'), /private|HOME/);
  assertFails(
    t,
    await smpitune(['record', '-o', folder, ...launcher, '--', program, 'echo']),
    2,
    /already holds/,
    /--force/,
  );
});

test('failed polls take constant room, and a recording stops cleanly at its limit', async (t) => {
  const [cwd, program] = await behave(t);
  const { replayed } = await recordAndReplay(t, cwd, MPIS.openmpi(2), [program, 'polls', 1e6]);
  t.is(replayedTotals(replayed).Iprobe[0], 2e6);
  t.true(statSync(join(cwd, 'recording/rank-0.calls')).size < 500);

  const cut = await json(
    ['record', '-o', 'cut', '--max-size', '20kB', ...MPIS.openmpi(2), '--', program, 'calls', 1e4],
    { cwd },
  );
  t.like(cut, { exitCode: 0, stoppedAtLimit: true });
  t.true(cut.bytes <= 40_000 && cut.bytes > 39_000);
  const first = await replay(join(cwd, 'cut'), RUN);
  t.true(codes(first).includes('recording-limit'));
  const sent = first.calls.find(({ call }) => call === 'MPI_Sendrecv');
  t.true(first.realSeconds <= cut.realSeconds && (sent?.count ?? 0) <= cut.calls);
  // How many calls lie before the cut depends on where the ranks were held up, so the recording must say it.
  const { callNames, realSeconds } = readJson(cwd, 'cut/recording.json');
  const before = [0, 1].flatMap((rank) => {
    let now = 0;
    return [...readEvents(join(cwd, 'cut'), rank, callNames)].filter(({ computing, seconds, continues }) => {
      now = now + computing + seconds;
      return now <= realSeconds && !continues;
    });
  });
  t.is(replayedTotals(first).Sendrecv?.[0] ?? 0, before.length, 'the calls before the cut are replayed');
  t.true(before.length === 0 || first.simulatedSeconds > sent.simulatedSeconds);
});

test('what cannot be recorded is explained, and leaves no recording and no process', async (t) => {
  const [[cwd, program], [, other]] = [await behave(t), await behave(t, 'mpich')];
  writeFiles(cwd, { 'empty.c': 'int main(void) { return 0; }' });
  await execa('cc', ['-static', 'empty.c', '-o', 'static'], { cwd });
  for (const [words, code, ...patterns] of [
    [['./absent'], 2, 'no-program', /not found/],
    [['./static'], 2, 'static-program', /linked statically/, /-static/],
    [['true'], 1, 'no-mpi-calls', /never called MPI_Init/],
    [[other, 'calls', 1], 1, 'wrong-mpi', /another MPI/, /--launcher and --mpicc/],
    [[program, 'threads'], 1, 'threads', /several threads at once/],
    [[program, 'crash'], 139, /before every rank had called MPI_Finalize/],
  ]) {
    const run = recordWithJson(cwd, MPIS.openmpi(2), words);
    assertFails(t, await run, code, ...patterns);
    t.deepEqual(existsSync(join(cwd, 'recording')) ? readdirSync(join(cwd, 'recording')) : [], []);
    await assertNothingLeft(t, run);
  }
  assertFails(t, await recordIn(cwd, MPIS.mpich(2), [program, 'calls', 1]), 1, /another MPI/);
});

test('Ctrl-C ends the program', async (t) => {
  const [cwd, program] = await behave(t);
  const run = recordIn(cwd, MPIS.openmpi(2), [program, 'hang']);
  await new Promise((resolve) => run.stdout.once('data', resolve));
  t.is(processesOf(run).filter((one) => one.program === program).length, 2);
  run.kill('SIGINT');
  assertFails(t, await run, 130, /Stopped by SIGINT/);
  await assertNothingLeft(t, run);
  t.false(readdirSync(cwd).includes('recording'));
});

/** A program that stays once every rank has reached MPI_Finalize. */
async function lingering(t) {
  const [cwd, program] = await behave(t);
  const run = recordIn(cwd, MPIS.openmpi(2), [program, 'linger']);
  await new Promise((resolve) => run.stdout.on('data', (text) => String(text).includes('lingering') && resolve()));
  return { cwd, run };
}

test('Ctrl-C says why a whole recording cannot be kept', async (t) => {
  const { cwd, run } = await lingering(t);
  mkdirSync(join(cwd, 'recording/recording.json'));
  run.kill('SIGINT');
  assertFails(t, await run, 130, /cannot be kept\. \S+recording cannot be written/, /Stopped by SIGINT/);
  await assertNothingLeft(t, run);
});

test('Ctrl-C keeps the recording once every rank has reached MPI_Finalize', async (t) => {
  const { cwd, run } = await lingering(t);
  run.kill('SIGINT');
  assertFails(t, await run, 130, /the recording is whole/, /Stopped by SIGINT/);
  await assertNothingLeft(t, run);
  t.deepEqual(readdirSync(join(cwd, 'recording')).sort(), ['rank-0.calls', 'rank-1.calls', 'recording.json']);
  const { ranks } = await new RecordingFolder(join(cwd, 'recording')).open();
  t.like(ranks, [{ calls: 2 }, { calls: 2 }]);
});

test('a script that starts MPI twice has its first program recorded', async (t) => {
  const [cwd, program] = await behave(t, 'mpich');
  const twice = ['sh', '-c', '"$0" calls 1 && unset PMI_FD PMI_RANK PMI_SIZE && "$0" nothing 50', program];
  const result = await json(['record', '-o', 'recording', ...MPIS.mpich(2), '--', ...twice], { cwd });
  t.deepEqual([codes(result), result.calls], [['several-programs'], 2 * 3]);
});
