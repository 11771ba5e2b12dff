// Blocking messages that queue for a core, as on shared memory: a stream pays most of the one-way time for each.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { fit } from '../../../dist/tasks/fit.js';
import { scratch } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import { assertClose, simulatePatterns, simulateRoundTrips } from '../../helpers/simgrid.js';
import { logSizes, patternFiles, PLAIN, runFiles, writeFiles } from '../../helpers/synthetic.js';

const time = (size) => (size < 4041 ? 4e-7 + size / 5e9 : 4e-6 + size / 1e10);

/** Of a step. */
const ONE_WAYS = { Exchange: 1.2, TwoWayStream: 4.3, IsendStream: 13.8, SendStream: 16 };

async function fitQueued(t) {
  const files = { ...runFiles({ time, sizes: [...logSizes(100), 4040, 4041] }), ...patternFiles(ONE_WAYS, time) };
  const run = writeFiles(scratch(t), files);
  await fit(run, { ...PLAIN, eagerThreshold: 4041, detachedThreshold: 4041 });
  return run;
}

async function assertPatterns(t, platform, sizes, tolerance, options) {
  const simulated = await simulatePatterns(platform, Object.keys(ONE_WAYS), sizes, options);
  for (const [name, oneWays] of Object.entries(ONE_WAYS)) {
    assertClose(
      t,
      sizes,
      simulated[name],
      sizes.map((size) => oneWays * time(size)),
      tolerance,
      name,
    );
  }
}

test('streams and exchanges both come back, and the round trip stays within 0.5% at every size', async (t) => {
  const platform = readFileSync(join(await fitQueued(t), 'run_platform.xml'), 'utf8');
  await assertPatterns(t, platform, [4041, 5000, 9000, 20_000, 60_000, 300_000], 0.1);
  const sizes = logSizes(600).filter((size) => size >= 4041);
  assertClose(
    t,
    sizes,
    await simulateRoundTrips(platform, sizes),
    sizes.map((size) => 2 * time(size)),
    0.005,
  );
});

test("within a host of the compiled platform they queue too, though SimGrid's loopback shares nothing", async (t) => {
  const result = await fit(writeFiles(scratch(t), runFiles()), { ...PLAIN, sameHost: await fitQueued(t), cores: 2 });
  await assertPatterns(t, await compiledOf(result), [5000, 30_000, 100_000, 1e6], 0.2, { hosts: ['node-0', 'node-0'] });
});
