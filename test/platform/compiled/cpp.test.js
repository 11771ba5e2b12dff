// smpitune export --format cpp, in the real SimGrid.

import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { PAIR_PATTERNS } from '../../../dist/base/experiments/table.js';
import { predict } from '../../../dist/fit/line.js';

import { formulaFor } from '../../../dist/platform/classic/formula.js';
import { offBy } from '../../../dist/check/score/patterns.js';
import { exportRun } from '../../../dist/tasks/export.js';
import { fit } from '../../../dist/tasks/fit.js';
import { hostsNamed, link, route, zone } from '../../helpers/apply.js';
import { assertFails, copyOfFixture, json, ROOT, scratch, smpitune } from '../../helpers/cli.js';
import {
  compiledOf,
  compilePlatform,
  exportPlatform,
  noisyRatios,
  percentileRatios,
  roundTripsIn,
  simulateBursts,
} from '../../helpers/cpp.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../../helpers/public-data.js';
import { assertClose, platformXml, simulatePatterns, simulateRoundTrips } from '../../helpers/simgrid.js';
import { logSizes, oneWay, PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../../helpers/synthetic.js';

const SIZES = [0, 1, 100, 1499, 1500, 4040, 4041, 8191, 8192, 65_535, 65_536, 1e6];
const withinHost = (size) => (size < 4041 ? 3e-7 + size / 5e9 : 2e-6 + size / 9e9);

async function fittedWithSameHost(t, options) {
  const within = writeFiles(scratch(t), runFiles({ time: withinHost, sizes: [...logSizes(100), 4040, 4041] }));
  await fit(within, { ...PLAIN, eagerThreshold: 4041, detachedThreshold: 4041 });
  const run = writeFiles(scratch(t), runFiles());
  return { run, result: await fit(run, { ...PLAIN, sameHost: within, ...options }) };
}

async function assertWithinHost(t, platform, { sameHost }, host) {
  const fitted = SIZES.map((size) => predict(sameHost.model.curves.roundTrip.segments, size));
  assertClose(t, SIZES, await simulateRoundTrips(platform, SIZES, [host, host]), fitted, 0.03);
}

test("it has the times of the run's own library, and the printed commands work from another folder", async (t) => {
  const { run, result } = await fittedWithSameHost(t, { cores: 2 });
  const cwd = scratch(t);
  const { stdout } = await smpitune(['export', run, '--format', 'cpp', '-o', 'platform.cpp'], { cwd });
  const [build, simulate] = stdout
    .split('\n')
    .slice(1)
    .map((line) => line.trim());
  t.is(build, 'c++ -std=c++17 -shared -fPIC platform.cpp -lsimgrid -o platform.so');
  t.regex(simulate, /^smpirun -np 4 -platform \.\/platform\.so -hostfile \S+run_hostfile .*\.\/program$/);
  await execa('smpicc', [join(ROOT, 'test/programs/stencil.c'), '-o', 'program'], { cwd });
  t.regex((await execa('sh', ['-c', `${build} && ${simulate} 8 8 10`], { cwd })).stdout, /^seconds \d/);
  const exported = { platform: { library: join(cwd, 'platform.so') } };
  await assertWithinHost(t, exported, result, 'node-1');
  const timesOn = (platform) => simulatePatterns(platform, PAIR_PATTERNS, SIZES.slice(2), { holdSeconds: 1e-5 });
  const [ours, own] = [await timesOn(exported), await timesOn(await compiledOf(result))];
  for (const name of PAIR_PATTERNS) assertClose(t, SIZES.slice(2), ours[name], own[name], 0.01, name);
});

test("one call installs the model on a user's own platform", async (t) => {
  const { run, result } = await fittedWithSameHost(t);
  const hosts = zone(
    hostsNamed('front', 'n1', 'n2') + link('l', 'bandwidth="7GBps" latency="2us"') + route('n1', 'n2', 'l'),
  );
  await exportRun(run, { format: 'cpp', output: join(run, 'model.cpp') });
  writeFiles(run, {
    'mine.xml': platformXml(hosts),
    'mine.cpp': `#define SMPITUNE_MODEL_ONLY
#include "model.cpp"
extern "C" void load_platform(const simgrid::s4u::Engine& engine) {
  engine.load_platform("${join(run, 'mine.xml')}");
  smpitune::install(engine);
}`,
  });
  const platform = await compilePlatform(join(run, 'mine.cpp'));
  const formula = formulaFor(result.settings, result.route);
  assertClose(
    t,
    SIZES,
    await simulateRoundTrips(platform, SIZES, ['n1', 'n2']),
    SIZES.map((size) => formula('roundTrip', size)),
    0.01,
  );
  await assertWithinHost(t, platform, result, 'n2');
});

test("noise has the measured modes, a seed repeats it, and users' text stays text", async (t) => {
  const prefix = 'a"\\ ??! $& é *\\';
  const twoModes = (size, _, call) => oneWay(size) * (call % 4 === 3 ? 3 : 1);
  const run = writeFiles(
    scratch(t),
    runFiles({ prefix, time: twoModes, calls: 40, noise: 0.05, sizes: logSizes(150, 3e5) }),
  );
  const result = await fit(run, PLAIN);
  writeFiles(run, { [`${prefix}_result.json`]: JSON.stringify({ ...result, mpiVersion: 'x\n#error injected\n*/\\' }) });
  const platform = await exportPlatform(t, run, true);
  const ratios = await percentileRatios(platform, await roundTripsIn(run, prefix), result.model.curves.roundTrip);
  // The 75th percentile lies in the gap between the modes.
  t.deepEqual(
    ratios.filter(({ what, ratio }) => !what.endsWith('75th') && offBy(ratio) > 0.05),
    [],
  );

  t.teardown(() => delete process.env.SMPITUNE_SEED);
  const draw = (seed) => {
    process.env.SMPITUNE_SEED = seed;
    return simulateBursts(platform, Array(50).fill(100));
  };
  t.deepEqual(await draw(''), await draw(''));
  t.deepEqual(await draw('7'), await draw('7'));
  t.notDeepEqual(await draw('7'), await draw('8'));
});

test('noise comes from the timings of a run of the first release, and a table has none', async (t) => {
  t.regex(
    (await exportRun(copyOfFixture(t, 'format-1'), { format: 'cpp', noise: true })).text,
    /times \\"between\\" spread [\d.]+ 0 \d+ /,
  );
  const cwd = writeFiles(scratch(t), { 'table.csv': 'size,duration\n1,1e-6\n1000,2e-6\n100000,1e-4\n' });
  await json(['fit', 'table.csv', '--no-validate', ...THRESHOLD_FLAGS], { cwd });
  assertFails(t, await smpitune(['export', 'table-fit', '--format', 'cpp', '--noise'], { cwd }), 2, /too few timings/);
  assertFails(
    t,
    await smpitune(['export', 'table-fit', '--format', 'xml', '--noise'], { cwd }),
    2,
    /Only a C\+\+ platform/,
  );
});

for (const publicRun of PUBLIC_RUNS.filter((run) => ['taurus', 'graphene'].includes(run.name))) {
  (HAS_PUBLIC_DATA ? test : test.skip)(`with noise, the percentiles of ${publicRun.name} are within 15%`, async (t) => {
    const ratios = await noisyRatios(publicRun, scratch(t));
    t.deepEqual(
      ratios.filter(({ ratio }) => !(offBy(ratio) <= 0.15)),
      [],
    );
  });
}
