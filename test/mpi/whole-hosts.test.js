// The launch on whole hosts, under a real MPI. Its ranks outnumber the cores, so only the tables' shape is checked.
import test from 'ava';
import { formatLayout } from '../../dist/base/series.js';
import { json, QUIET, scratch } from '../helpers/cli.js';
import { THRESHOLD_FLAGS } from '../helpers/synthetic.js';

test('five ranks of one host time a ring as the host fills, and each collective on all of it', async (t) => {
  const flags = ['--cluster', '--quick', '-M', 4096, '--budget', 3, '--xml', ...THRESHOLD_FLAGS, ...QUIET];
  const launcher = ['--launcher', 'mpirun.openmpi', '--', '-np', 5, '--oversubscribe'];
  const { model } = await json(['calibrate', '-d', scratch(t), ...flags, ...launcher]);
  t.true(model.cluster.isOneMachine);
  const layoutsOf = (name) => model.layouts.filter(({ pattern }) => pattern === name).map(formatLayout);
  t.deepEqual(layoutsOf('Sendrecv'), ['1x4', '1x5']);
  for (const name of ['Allreduce', 'Alltoall', 'Barrier', 'Gather']) t.deepEqual(layoutsOf(name), ['1x5']);
  t.true(model.layouts.every(({ points }) => points.every(({ seconds }) => seconds > 1e-8)));
});
