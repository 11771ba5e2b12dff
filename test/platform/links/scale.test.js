// Clusters with a faulty host, unequal slots, several switches, or very many ranks.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { randomLcg, randomUniform } from 'd3-random';
import { apply, exportRun, fit, validate } from '../../../dist/index.js';
import { formatHostfile, hostsFor } from '../../../dist/platform/xml/write.js';
import {
  assertFails,
  codes,
  copyOfFixture,
  json,
  ONLY_XML,
  rowsOf,
  scratch,
  script,
  smpitune,
  QUIET,
} from '../../helpers/cli.js';
import { simulateAlltoall, simulatedCluster, star, wideFixture } from '../../helpers/cluster.js';
import { compilePlatform } from '../../helpers/cpp.js';
import { assertClose, cluster, platformXml, simulateRoundTrips } from '../../helpers/simgrid.js';
import { writeFiles } from '../../helpers/synthetic.js';

const SIXTEEN = Array(16).fill(1);

for (const [host, attributes, figure] of [
  [0, 'bandwidth="0.5GBps" latency="3us"', /node-0 \(a bandwidth of 4\d\d MB\/s, against 8\d\d MB\/s\)/],
  [8, 'bandwidth="1GBps" latency="30us"', /node-8 \(a round trip of [\d.]+ µs, against/],
]) {
  test(`host ${host} of 16 with ${attributes} is named, and the platform is the healthy hosts'`, async (t) => {
    const { args, written } = simulatedCluster(t, star({ [host]: attributes }), SIXTEEN, '--no-report');
    const { warnings, platform, hosts, model, validation } = await json(args);
    t.regex(warnings.find(({ code }) => code === 'odd-host').message, figure);
    t.deepEqual(
      model.cluster.hosts.flatMap(({ leftOut }, index) => (leftOut ? index : [])),
      [host],
    );
    t.false(hosts.includes(`node-${host}`));
    t.like(platform, { backbone: null, nodes: 16 });
    t.true(validation.summary.find(({ group }) => group === 'saturation').worst.offBy < 0.05);
    const healthy = simulatedCluster(t, star(), SIXTEEN).original;
    assertClose(
      t,
      [16],
      [await simulateAlltoall(written(), SIXTEEN, 2e5)],
      [await simulateAlltoall(healthy, SIXTEEN, 2e5)],
      0.1,
    );
  });
}

test('a host that is too little slower to stand out makes no backbone, since the other pairs keep their times', async (t) => {
  const { args, run } = simulatedCluster(t, star({ 15: 'bandwidth="0.82GBps" latency="3us"' }), SIXTEEN, ...ONLY_XML);
  const result = await json(args);
  t.deepEqual([result.platform.backbone, codes(result).includes('odd-host')], [null, false]);
  const shares = rowsOf(run, 'Pairs')
    .find((row) => row[4] === '8')[5]
    .split(' ');
  t.deepEqual(
    shares.map((share) => share > 0.9),
    [...Array(7).fill(false), true],
  );
});

test('a true backbone is found with 5% noise on the timings', async (t) => {
  const { args, run } = simulatedCluster(
    t,
    cluster('bw="1GBps" lat="3us" bb_bw="4GBps" bb_lat="0s"', 16),
    SIXTEEN,
    ...ONLY_XML,
  );
  const exact = (await json(args)).platform.backbone.bytesPerSecond;
  const loads = ['Pairs', 'PairsBothWays', 'Shift'].map((name) => [name, rowsOf(run, name)]);
  for (const seed of [0.1, 0.4, 0.7]) {
    const noise = randomUniform.source(randomLcg(seed))(0.95, 1.05);
    for (const [name, rows] of loads)
      writeFiles(run, {
        [`calibration_${name}.csv`]: rows.map((row) => `${row.with(3, row[3] * noise())}\n`).join(''),
      });
    const { platform } = await json(['fit', run, ...QUIET], { env: { PATH: '' } });
    assertClose(t, [seed], [platform.backbone?.bytesPerSecond], [exact], 0.15);
  }
});

test('a fat tree gets its own times back under other names, near and far, by apply and by install', async (t) => {
  const tree = cluster('bw="1GBps" lat="4us" topology="FAT_TREE" topo_parameters="2;4,2;1,4;1,1"', 8);
  const { args, run, original } = simulatedCluster(t, tree, Array(8).fill(1), ...ONLY_XML);
  await json(args);
  writeFiles(run, {
    'mine.xml': platformXml(tree.replace('node-', 'other')),
    'mine.cpp': `#define SMPITUNE_MODEL_ONLY
#include "model.cpp"
extern "C" void load_platform(const simgrid::s4u::Engine& engine) {
  engine.load_platform("${join(run, 'mine.xml')}");
  smpitune::install(engine);
}`,
  });
  const { hosts, output } = await apply(run, join(run, 'mine.xml'), { output: join(run, 'new.xml') });
  t.deepEqual(hosts, ['other0', 'other4']);
  await exportRun(run, { format: 'cpp', output: join(run, 'model.cpp') });
  const [sizes, platforms] = [
    [1, 9000, 1e6],
    [readFileSync(output, 'utf8'), await compilePlatform(join(run, 'mine.cpp'))],
  ];
  for (const other of [1, 7]) {
    const wanted = await simulateRoundTrips(original, sizes, ['node-0', `node-${other}`]);
    for (const platform of platforms)
      assertClose(t, sizes, await simulateRoundTrips(platform, sizes, ['other0', `other${other}`]), wanted, 0.1);
  }
});

test('the hostfile and the printed command repeat unequal slots', async (t) => {
  const body = cluster('core="8" bw="1GBps" lat="5us" loopback_bw="6GBps" loopback_lat="300ns"', 4);
  const { args, run } = simulatedCluster(t, body, [8, 2, 2, 2], ...QUIET);
  t.regex(
    (await smpitune(args.toSpliced(1, 0, '--verbose'))).stdout,
    /timed only on 14 ranks up to[^]*smpirun -np 14 /,
  );
  t.is(readFileSync(join(run, 'calibration_hostfile'), 'utf8'), formatHostfile(hostsFor([8, 2, 2, 2])));
});

test('a run of 64 hosts of 128 ranks keeps its selectors and its validation, and says what SimGrid cannot load', async (t) => {
  const run = wideFixture(t, 64, 128);
  const result = await fit(run, { report: false });
  t.like(result, { settings: { 'smpi/barrier': 'ompi' }, validation: { method: 'simgrid' } });
  t.true(result.validation.summary.some(({ group }) => group === 'saturation'));
  t.regex(result.warnings.find(({ code }) => code === 'too-many-ranks').remedy, /max_map_count/);
  assertFails(t, await smpitune(['fit', run, '--nodes', 1e6]), 2, /cannot have 1000000 hosts of 128 cores/);
});

test("one simulation's failure keeps the rest", async (t) => {
  const launcher = script(
    scratch(t),
    'smpirun',
    'case "$*" in *"-np 8"*) echo Aborted; exit 1 ;; esac; exec smpirun "$@"',
  );
  const result = await validate(copyOfFixture(t, 'format-1-cluster'), { launcher });
  t.regex(result.warnings.find(({ code }) => code === 'validation-partial').message, /Bcast/);
  const groups = result.validation.summary.map(({ group }) => group);
  t.true(groups.includes('saturation') && groups.includes('sameHost') && !groups.includes('collectives'));
});
