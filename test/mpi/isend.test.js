import { join } from 'node:path';
import test from 'ava';
import { both, buildProgram, json, QUIET, rowsOf, scratch, smpitune } from '../helpers/cli.js';
import { bisect, onUcx } from '../helpers/thresholds.js';

const UCX = ['-np', 2, ...onUcx({ UCX_TLS: 'sm,self', UCX_RNDV_SEND_NBR_THRESH: 50_000 })];
const LAUNCHER = ['--launcher', 'mpirun.openmpi', '--', ...UCX];

test("on UCX, a calibration finds each call's threshold, and measures and breaks its curves there", async (t) => {
  const run = join(scratch(t), 'run');
  const truth = await bisect(await buildProgram(scratch(t), 'mpicc.openmpi', 'bisect.c'), UCX, [
    'send',
    'isend',
    'sendrecv',
    'persistent',
  ]);
  const { isend } = truth;
  t.deepEqual(truth, { send: 50_000, isend, sendrecv: 50_000, persistent: isend });
  t.not(isend, 50_000);

  const { thresholds, isendThresholds, model } = await json([
    'calibrate',
    '--quick',
    '-M',
    200_000,
    '--budget',
    2,
    '--xml',
    ...QUIET,
    '-d',
    run,
    ...LAUNCHER,
  ]);
  t.deepEqual([thresholds, isendThresholds], [both(50_000), both(isend)]);
  const breaksAt = (curve, size) => model.curves[curve].segments.some(({ fromBytes }) => fromBytes === size);
  t.true(breaksAt('isend', isend) && breaksAt('send', 50_000));
  for (const size of [isend - 1, isend]) t.true(rowsOf(run, 'Isend').some(([, bytes]) => Number(bytes) === size));
  t.regex((await smpitune(['probe', 100, isend, ...LAUNCHER])).stdout, /^100 +eager\n\d+ +eager +with MPI_Isend: \w+$/);
});

test('sends that hang above some size are named with it, and --max-size then works', async (t) => {
  const preload = `LD_PRELOAD=${await buildProgram(scratch(t), 'mpicc.openmpi', 'small-only.c', '-shared', '-fPIC')}`;
  const launcher = ['--timeout', 2, '--launcher', 'mpirun.openmpi', '--', '-np', 2, '-x', preload];
  const { exitCode, stderr } = await smpitune(['find-breakpoints', '-M', 200_000, ...launcher]);
  t.is(exitCode, 1);
  const [, advised] = /It was sending \d+.* B, and[^]*--max-size (\d+)/.exec(stderr);
  t.true(Number(advised) <= 30_000);
  t.is((await smpitune(['find-breakpoints', '-M', advised, ...launcher])).exitCode, 0);
});
