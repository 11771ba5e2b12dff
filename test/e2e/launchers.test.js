// Launchers that tag, chatter, swallow input, wait or hang. The scripts wrap the real Open MPI.
import { join } from 'node:path';
import test from 'ava';
import {
  assertFails,
  assertNothingLeft,
  both,
  json,
  readJson,
  rowsOf,
  scratch,
  script,
  smpitune,
} from '../helpers/cli.js';

const SMALL = [
  '-M',
  '64KiB',
  '-n',
  3,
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
test('a probe folder with spaces', findsThrough, (t) => ['--probe-dir', join(scratch(t), "my 'probe' $dir")], 4041);
test(
  'the same with MPICH',
  findsThrough,
  (t) => ['--probe-dir', join(scratch(t), 'a b'), '--launcher', 'mpirun.mpich'],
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

test(
  'a launcher that hangs on exit',
  findsThrough,
  (t) => wrapper(t, 'trap "" TERM; mpirun "$@"; sleep 600'),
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
  assertFails(t, await smpitune(['find-breakpoints', ...args]), 1, /keep arriving damaged/);
});
