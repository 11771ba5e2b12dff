// Closed loops at a latency of 100 times the overheads, where a staggered start would show.
import { join } from 'node:path';
import test from 'ava';
import { mean } from 'simple-statistics';
import { messageTimes } from '../../dist/fit/message-times.js';
import { runTimings, timingRequest } from '../../dist/mpi/launch/requests.js';
import { hostsFor } from '../../dist/platform/xml/write.js';
import { json, scratch } from '../helpers/cli.js';
import { FEW_SIZES } from '../helpers/cluster.js';
import { assertClose, cluster, inSimgrid, platformXml, smpirunArgs } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const [HOP, OVERHEAD] = [1e-4, 1e-6];
const PLATFORM = platformXml(cluster(`bw="1GBps" lat="${HOP / 2}s"`, 64), {
  'smpi/async-small-thresh': 65_536,
  'smpi/send-is-detached-thresh': 65_536,
  ...Object.fromEntries(['os', 'or', 'ois'].map((name) => [`smpi/${name}`, `0:0:${OVERHEAD};1:${OVERHEAD}:0`])),
  'smpi/bw-factor': '0:1',
  'smpi/lat-factor': '0:1',
  'smpi/allreduce': 'rdb',
  'smpi/bcast': 'binomial_tree',
  'smpi/barrier': 'ompi_bruck',
});

for (const ranks of [2, 5, 16, 64]) {
  test(`on ${ranks} ranks, one step takes as long as each of ten, and at least its hops`, async (t) => {
    const rounds = Math.floor(Math.log2(ranks));
    const hops = {
      Halo: 1,
      Alltoall: 1,
      Allgather: 1,
      Allreduce: rounds,
      Barrier: rounds,
      Bcast: rounds + 1,
      Reduce: 2,
    };
    const cases = Object.entries(
      ranks === 2 ? { ...hops, Exchange: 1, SendExchange: 1, ExchangeRow: 4 } : hops,
    ).flatMap(([name, least]) => (ranks === 2 ? [8, 200_000] : [8]).map((size) => ({ name, size, least })));
    const timesOf = async (session, calls) => {
      const requests = cases.map(({ name, size }) => timingRequest([name, size, calls, ranks > 2 ? ranks : undefined]));
      return (await runTimings(session, requests)).map((steps) => mean(steps.map(({ seconds }) => seconds)));
    };
    const [one, ten] = await inSimgrid(
      PLATFORM,
      async (session) => [await timesOf(session, 1), await timesOf(session, 10)],
      hostsFor(Array(ranks).fill(1)),
    );
    assertClose(
      t,
      cases.map(({ name, size }) => `${name} ${size}`),
      one,
      ten,
      0.03,
    );
    t.deepEqual(
      cases.filter(({ least }, index) => one[index] < least * HOP),
      [],
    );
    t.true(one[0] < 1.1 * HOP, 'a halo takes one hop');
  });
}

test('the compiled platform gives every pattern back, and a receive takes in no latency', async (t) => {
  const run = writeFiles(scratch(t), { sizes: FEW_SIZES.join('\n') });
  const plan = ['-s', join(run, 'sizes'), '-n', 1, '--budget', 600, '--no-report'];
  const result = await json(['calibrate', '-d', run, ...plan, ...smpirunArgs(t, PLATFORM)]);
  t.is(result.validation.platform, 'compiled');
  t.deepEqual(
    result.validation.patterns.flatMap(({ pattern, group, typical }) =>
      group !== 'collectives' && typical > 0.05 ? [pattern, typical] : [],
    ),
    [],
  );
  t.true(messageTimes(result)(30).recv < 2 * OVERHEAD);

  // Up to release 1.3, an exchange was often timed at two hops.
  const Exchange = result.model.patterns.Exchange.map((point) => ({ ...point, seconds: 2 * point.seconds }));
  t.true(
    messageTimes({ ...result, model: { ...result.model, patterns: { ...result.model.patterns, Exchange } } })(30).recv <
      0.06 * HOP,
  );
});
