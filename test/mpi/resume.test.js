import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import {
  assertFails,
  codes,
  json,
  readJson,
  rowsOf,
  scratch,
  smpitune,
  waitFor,
  WITHOUT_SIMGRID,
  QUIET,
} from '../helpers/cli.js';

test('a killed run resumes with only what remains', async (t) => {
  const folder = scratch(t);
  const run = smpitune([
    'calibrate',
    '--auto-breakpoints',
    '-d',
    folder,
    '-M',
    '64KiB',
    '-n',
    4,
    '--budget',
    600,
    ...QUIET,
  ]);
  t.true(await waitFor(() => rowsOf(folder, 'Recv').length > 1000));
  run.kill('SIGKILL');
  await run;
  const pingPongs = join(folder, 'calibration_PingPong.csv');
  const before = readFileSync(pingPongs, 'utf8');
  appendFileSync(pingPongs, 'MPI_Send,77,99.0,1.0e-06\nMPI_Recv,77,99.0,2.3');

  t.deepEqual(
    codes(await json(['fit', folder, ...QUIET], WITHOUT_SIMGRID)).filter((code) => /torn|partial/.test(code)),
    ['torn-line', 'partial-run'],
  );
  assertFails(t, await smpitune(['calibrate', '-d', folder]), 2, /already holds a run/, /--resume/);
  const resume = ['calibrate', '--resume', '-d', folder, ...QUIET];
  assertFails(
    t,
    await smpitune([...resume, '--launcher', 'mpirun.mpich']),
    2,
    /a different MPI: it had Open MPI .* now has MPICH/,
  );
  assertFails(t, await smpitune([...resume, '--eager-threshold', 100]), 2, /different thresholds/);
  assertFails(
    t,
    await smpitune([...resume, '--', '-np', 2, '--mca', 'btl_vader_eager_limit', 2048]),
    2,
    /different thresholds: it had 4041 B .* now has 1993 B/,
  );

  const { seed } = readJson(folder, 'calibration_run.json').plan;
  const result = await json(resume);
  t.is(result.seed, seed);
  t.false(codes(result).some((code) => /torn|partial/.test(code)));
  t.true(readFileSync(pingPongs, 'utf8').startsWith(before));

  const planned = readJson(folder, 'calibration_run.json').plan.rounds.flat();
  for (const [name, rowsPerCall] of [
    ['PingPong', 2],
    ['Recv', 1],
    ['Isend', 1],
    ['Test', 1],
    ['Exchange', 1],
    ['SendStream', 1],
    ['Alltoall', 1],
  ]) {
    const expected = planned.flatMap(([experiment, size, calls]) =>
      experiment === name ? Array(calls * rowsPerCall).fill(size) : [],
    );
    t.deepEqual(
      rowsOf(folder, name)
        .map(([, size]) => Number(size))
        .sort(),
      expected.sort(),
    );
  }

  const whole = readFileSync(pingPongs, 'utf8');
  await json(resume, WITHOUT_SIMGRID);
  t.is(readFileSync(pingPongs, 'utf8'), whole, 'a finished run needs no MPI and gains no rows');
});
