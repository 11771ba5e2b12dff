// Where an MPI's choice of algorithm rests on more than the ranks and the size.
import test from 'ava';
import { judge } from '../../../dist/check/collectives/judge.js';
import { fit } from '../../../dist/index.js';
import { forced } from '../../../dist/platform/compiled/algorithms.js';
import { hostsFor } from '../../../dist/platform/xml/write.js';
import { buildProgram, copyOfFixture, scratch } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import { simulateProgram } from '../../helpers/simgrid.js';

test('each of these calls takes the time of the algorithm that its MPI has, and not that of the other', async (t) => {
  const program = await buildProgram(scratch(t), 'smpicc', 'one-call.c');
  const result = await fit(copyOfFixture(t, 'format-1-compiled'), {
    nodes: 8,
    cores: 8,
    report: false,
    validate: false,
    xml: true,
  });
  const [openMpi5, mpich] = ['Open MPI v5.0.7', 'MPICH Version: 4.0.2'];
  for (const [mpiVersion, perHost, call, bytes, algorithm, other] of [
    [openMpi5, [3, 3, 3, 2], 'gather', 2000, 'binomial', 'two-level linear'],
    [openMpi5, Array(8).fill(2), 'bcast', 1e6, 'two-level near-binomial', 'two-level linear'],
    [mpich, Array(8).fill(5), 'alltoall', 1000, 'batched', 'linear'],
    [mpich, Array(8).fill(1), 'allreduce', 1e6, 'rabenseifner', 'doubling'],
    [mpich, Array(8).fill(1), 'allreduce-own', 1e6, 'doubling', 'rabenseifner'],
  ]) {
    const timeWith = async (fields) =>
      (
        await simulateProgram(t, await compiledOf({ ...result, ...fields }), hostsFor(perHost), [program, call, bytes])
      ).stdout.split('\n')[0];
    // Open MPI 4 has no such rule. Bcast within a host stays Open MPI 5's.
    const forcedTo = (name) =>
      timeWith({
        mpiVersion: call === 'bcast' ? mpiVersion : 'Open MPI v4.1.4',
        collectives: [forced(call.replace('-own', ''), name)],
      });
    const own = await timeWith({ mpiVersion, collectives: [] });
    t.regex(own, /^seconds /);
    if (call !== 'bcast') t.is(own, await forcedTo(algorithm), call);
    else t.true(Math.abs(own.slice(8) / (await forcedTo(algorithm)).slice(8) - 1) < 1e-3);
    t.not(own, await forcedTo(other), call);
  }
});

test('timings on one number of ranks fix no algorithm for every number', (t) => {
  const trial = (ranks) => ({
    ranks,
    isGrouped: false,
    sizes: [8, 512, 4096],
    defaults: [{ fromBytes: 0, algorithm: 'binomial' }],
    defaultErrors: [1, 1, 1],
    errors: new Map([['chain', [0, 0, 0]]]),
  });
  t.like(judge('bcast', [trial(5)]), { always: null, teams: [{ ranges: [{ algorithm: 'chain' }] }] });
  t.is(judge('bcast', [trial(5), trial(18)]).always, 'chain');
});
