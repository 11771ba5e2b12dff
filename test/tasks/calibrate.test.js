// Calibrations of a simulated pair.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';

import { json, readJson, scratch } from '../helpers/cli.js';
import { assertClose, cluster, platformXml, simulateRoundTrips, smpirunArgs } from '../helpers/simgrid.js';
import { logSizes, writeFiles } from '../helpers/synthetic.js';

test('the loop closes: a simulated cluster is calibrated back to within 1%', async (t) => {
  const original = platformXml(cluster('bw="1.25GBps" lat="12us"'), {
    'smpi/async-small-thresh': 20_000,
    'smpi/send-is-detached-thresh': 150_000,
    'smpi/os': '0:2e-6:1e-10;1420:4e-6:9e-11;20000:3e-5:2e-10',
    'smpi/or': '0:3e-6:3e-10;1420:8e-6:2.5e-10',
    'smpi/ois': '0:1e-6:1e-10;20000:4e-6:0',
    'smpi/bw-factor': '0:0.3;1420:0.8;9000:0.6;150000:0.55;1000000:0.9',
    'smpi/lat-factor': '0:1;1420:2.1;9000:1.7;150000:2.6',
  });
  const run = scratch(t);
  const result = await json([
    'calibrate',
    '--auto-breakpoints',
    '--quick',
    '--budget',
    600,
    '-n',
    4,
    '--seed',
    1,
    '-d',
    run,
    ...smpirunArgs(t, original),
  ]);
  t.deepEqual(result.thresholds, { asyncSmall: 20_000, sendIsDetached: 150_000 });
  const atLimits = [1420, 9000, 20_000, 150_000, 1e6].flatMap((limit) =>
    [-17, -16, -15, -8, -1, 0, 1, 2].map((offset) => limit + offset),
  );
  const sizes = [0, ...logSizes(200), ...atLimits];
  const calibrated = readFileSync(join(run, 'calibration_platform.xml'), 'utf8');
  const wanted = await simulateRoundTrips(original, sizes);
  for (const platform of [calibrated, { platform: { library: join(run, 'calibration_platform.so') } }])
    assertClose(t, sizes, await simulateRoundTrips(platform, sizes), wanted, 0.01);

  // Only the programs' scores hold this machine's computing.
  const repeatable = ({ validation }) => ({ ...validation, programs: validation.programs.map(({ group }) => group) });
  t.deepEqual(repeatable(await json(['validate', run])), repeatable(result), 'validate agrees with calibrate');
});

test("the report's command measures the same run again", async (t) => {
  const cwd = writeFiles(scratch(t), { limits: 'Limit, Name\n50, Small\n' });
  const flags =
    '-p mine -M 200 -n 1 --eager-threshold 100 --bandwidth 1e9 --outliers 0.2 --breakpoints limits --relaunch --timeout 50';
  await json(
    [
      'calibrate',
      '-d',
      'RUN',
      '--no-validate',
      '--probe-dir',
      process.env.XDG_CACHE_HOME,
      ...flags.split(' '),
      ...smpirunArgs(t),
    ],
    { cwd },
  );
  const [, command] = /Measure again<\/td><td[^>]*>calibrate ([^<]*)/.exec(
    readFileSync(join(cwd, 'RUN/mine.html'), 'utf8'),
  );
  await json(['calibrate', '-d', 'again', '--no-validate', ...command.split(' ')], { cwd });
  const [first, second] = ['RUN', 'again'].map((run) => readJson(cwd, run, 'mine_run.json'));
  const { launch, planFlags: plan, thresholds } = first;
  t.like(second, {
    launch,
    planFlags: plan,
    thresholds,
    fit: { bandwidth: 1e9, outliers: 0.2 },
    plan: { seed: first.plan.seed },
  });
  t.true(second.fit.limits.includes(50));
});
