// Launchers that tag, chatter, swallow input, wait or hang. The scripts wrap the real Open MPI.
import test from 'ava';
import {
  assertFails,
  assertNothingLeft,
  both,
  buildProgram,
  codes,
  json,
  probeDir,
  readJson,
  rowsOf,
  scratch,
  script,
  smpitune,
  withJson,
} from '../helpers/cli.js';

const SMALL = [
  '-M',
  '64KiB',
  '-n',
  1,
  '--budget',
  600,
  '--no-report',
  '--no-validate',
  '--eager-threshold',
  4041,
  '--detached-threshold',
  4041,
];

function wrapper(t, body) {
  return ['--launcher', script(scratch(t), 'my launcher', body), '--mpicc', 'mpicc.openmpi'];
}

const findsThrough = test.macro(async (t, argsOf, size, message) => {
  const run = smpitune(['find-breakpoints', '--json', ...argsOf(t)]);
  const { stdout, stderr } = await run;
  t.deepEqual(JSON.parse(stdout).thresholds, both(size), stderr);
  if (message) t.regex(stderr, message);
  await assertNothingLeft(t, run);
});

test('tagged and time-stamped lines', findsThrough, () => ['--', '-np', 2, '--tag-output', '--timestamp-output'], 4041);
test('rank prefixes', findsThrough, () => ['--launcher', 'mpirun.mpich', '--', '-np', 2, '-prepend-rank'], 8256);
test(
  'an unknown launcher with banners',
  findsThrough,
  (t) =>
    wrapper(
      t,
      '[ "$1" != --version ] || exit 1; echo "Welcome @smpitune"; echo WARNING >&2; printf "no newline"; mpirun "$@"',
    ),
  4041,
);
test('a wrapper before the probe', findsThrough, () => ['--', '-np', 2, 'env', 'A=$(false); *', 'nice'], 4041);
test('a probe folder with spaces', findsThrough, (t) => ['--probe-dir', probeDir(t, "my 'probe' $dir")], 4041);
test(
  'the same with MPICH',
  findsThrough,
  (t) => ['--probe-dir', probeDir(t, 'a b'), '--launcher', 'mpirun.mpich'],
  8256,
);
test('no standard input', findsThrough, () => ['--', '-np', 2, '--stdin', 'none'], 4041, /forwards no standard input/);

test(
  'standard input that stays open and silent',
  findsThrough,
  (t) => wrapper(t, 'mkfifo "$0.$$"; exec mpirun "$@" 0<>"$0.$$"'),
  4041,
  /forwards no standard input/,
);

test('a launcher that hangs on exit', findsThrough, (t) => wrapper(t, 'mpirun "$@"; sleep 600'), 4041, /did not exit/);

test(
  'a launcher that ignores SIGTERM',
  findsThrough,
  (t) =>
    wrapper(
      t,
      'mpirun "$@"; [ "$1" != --version ] && mkdir "$0.once" || exit 0; trap "" TERM; while :; do sleep 1; done',
    ),
  4041,
  /did not exit/,
);
test('more than two ranks', findsThrough, () => ['--', '-np', 5, '--oversubscribe'], 4041);

const measuresWhole = test.macro(async (t, ...args) => {
  const run = scratch(t);
  await json(['calibrate', '-d', run, ...SMALL, ...args]);
  const planned = readJson(run, 'calibration_run.json').plan.rounds.flat();
  for (const name of ['Recv', 'Isend', 'Wtime']) {
    t.is(
      rowsOf(run, name).length,
      planned.reduce((sum, [experiment, , calls]) => sum + (experiment === name ? calls : 0), 0),
    );
  }
  const starts = rowsOf(run, 'Recv').map(([, , start]) => Number(start));
  t.deepEqual(
    starts,
    starts.toSorted((a, b) => a - b),
  );
});

test(
  'no timing is lost or doubled when tags cut through lines',
  measuresWhole,
  '--',
  '-np',
  2,
  '--tag-output',
  '--timestamp-output',
);
test('nor with one launch a batch', measuresWhole, '--relaunch', '--launcher', 'mpirun.mpich');

test('output that is always damaged is reported', async (t) => {
  const args = wrapper(t, 'mpirun "$@" | sed -u "s/values /values 9/"');
  assertFails(t, await withJson(['find-breakpoints', ...args]), 1, 'garbled', /keep arriving damaged/);
});

/** A script that says it is another launcher, and is MPICH's. */
function posing(t, version, body = 'exec mpirun.mpich "$@"') {
  const launcher = script(scratch(t), 'mpiexec', `[ "$1" != --version ] || exec echo "${version}"\n${body}`);
  return ['find-breakpoints', '--launcher', launcher, '--mpicc', 'mpicc.mpich'];
}

test("warns when the probe's MPI is not the launcher's", async (t) => {
  t.true(codes(await json(posing(t, 'HYDRA build details: Version: 3.2.1'))).includes('mpi-mismatch'));
  t.deepEqual(codes(await json(['find-breakpoints', '--launcher', 'mpirun.mpich'])), ['same-host']);
});

test('a launcher that puts each word between single quotes starts the recorder and the packed probe', async (t) => {
  const cwd = scratch(t);
  // The first launch of the probe fails as on a node that cannot see it.
  const body = `[ "$1" = -np ] || exit 1
    case $3 in */probe-*) echo "$3: No such file or directory"; exit 1;; esac
    line=; for word; do line="$line '$word'"; done; exec sh -c "exec mpirun.mpich $line"`;
  const launcher = ['--launcher', script(cwd, 'mpirun_rsh', body), '--mpicc', 'mpicc.mpich', '--', '-np', 2];
  t.deepEqual((await json(['find-breakpoints', ...launcher])).thresholds, both(8256));
  const program = await buildProgram(cwd, 'mpicc.mpich', 'newest.c');
  t.is((await json(['record', '-o', 'recording', ...launcher, '--', program, 'calls'], { cwd })).ranks, 2);
});

test('an MPICH that starts every rank alone is blamed, not the compiler', async (t) => {
  const run = await withJson(posing(t, 'HYDRA build details:', 'shift 2; "$@" & "$@"; wait'));
  assertFails(t, run, 1, 'ranks-alone', /starts every rank alone/, /Ubuntu 24.04/);
  t.notRegex(run.stderr, /--mpicc/);
});

test("a launcher's complaint about the network or a library is known", async (t) => {
  for (const [code, said] of [
    ['no-route', 'At least one pair of MPI processes are unable to reach each other'],
    ['probe-cannot-load', 'error while loading shared libraries: libmpi.so.40'],
  ]) {
    assertFails(
      t,
      await withJson(posing(t, 'HYDRA build details:', `echo '${said}'; exit 1`)),
      1,
      code,
      new RegExp(said),
    );
  }
});

test('a silent srun is not blamed on the network alone', async (t) => {
  assertFails(
    t,
    await smpitune([...posing(t, 'slurm 23.02', 'exec sleep 60'), '--timeout', 1]),
    1,
    /another step holds/,
  );
});
