// The cluster in slow motion, with the real Open MPI.
import ava from 'ava';
import { assertFails, assertNothingLeft, json, ranksOf, scratch, smpitune, waitFor } from '../helpers/cli.js';
import { CAN_MAKE_HOSTS, onSlowCluster } from '../helpers/two-hosts.js';

const test = CAN_MAKE_HOSTS ? ava : ava.skip;

test('its leaves are found in a shuffled hostfile, with a latency for each switch on the way', async (t) => {
  const flags = [
    '--eager-threshold',
    65_481,
    '--detached-threshold',
    65_481,
    '--quick',
    '--budget',
    8,
    '-M',
    2000,
    '--no-report',
    '--no-validate',
    '--xml',
  ];
  const options = onSlowCluster({ hosts: '3,2', shuffle: 4, rate: 100 });
  const { model } = await json(['calibrate', '--cluster', '-d', scratch(t), ...flags], options);
  const { hosts, switches, isOneMachine } = model.cluster;
  t.true(isOneMachine);
  const isFirst = hosts.map(({ name }) => name <= 'host3');
  t.notDeepEqual(
    hosts.map(({ name }) => name),
    hosts.map(({ name }) => name).sort(),
  );
  t.deepEqual(switches.levels, [isFirst.map((some) => Number(some !== isFirst[0]))]);
  t.true(switches.roundTripSeconds[0] > 2e-3 && switches.roundTripSeconds[1] > 6e-3);
});

test('nothing of it outlives a SIGKILL', async (t) => {
  const run = smpitune(['find-breakpoints'], onSlowCluster({ hosts: 2 }));
  t.true(await waitFor(() => ranksOf(run).length === 2));
  run.kill('SIGKILL');
  await run;
  await assertNothingLeft(t, run);
});

test('a wrong option is refused', async (t) => {
  assertFails(t, await smpitune(['--help'], onSlowCluster({ hosts: '9,9' })), 2, /more than 16 hosts/);
  assertFails(t, await smpitune(['--help'], onSlowCluster({ rate: '1; true' })), 2, /give --rate a whole number/);
});
