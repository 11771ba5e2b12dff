import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { median } from 'simple-statistics';
import { json, scratch } from '../helpers/cli.js';
import { SHARED } from '../helpers/open-mpi.js';
import { simulateRoundTrips } from '../helpers/simgrid.js';

test("the real NetPIPE's table, fitted and simulated, comes back within a median of 5%", async (t) => {
  const cwd = scratch(t);
  await execa('mpirun.openmpi', ['--allow-run-as-root', '-np', '2', 'NPopenmpi', '-n', '200', '-u', '1048576'], {
    cwd,
  });
  const flags = ['--eager-threshold', SHARED, '--detached-threshold', SHARED];
  t.is((await json(['fit', 'np.out', ...flags], { cwd })).validation.method, 'simgrid');

  const rows = readFileSync(join(cwd, 'np.out'), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.trim().split(/\s+/).map(Number));
  const trips = await simulateRoundTrips(
    readFileSync(join(cwd, 'np-fit/np_platform.xml'), 'utf8'),
    rows.map(([size]) => size),
  );
  t.true(median(rows.map(([, , oneWay], index) => Math.abs(trips[index] / (2 * oneWay) - 1))) < 0.05);
});
