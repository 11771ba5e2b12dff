// apply on the platforms that people really have.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import fc from 'fast-check';
import { formulaFor } from '../../../dist/platform/classic/formula.js';
import { formatFlags } from '../../../dist/platform/settings/syntax.js';
import { apply } from '../../../dist/tasks/apply.js';
import { assertExact, hostsNamed, link, oneLink, rack, route, setUp, zone } from '../../helpers/apply.js';
import { assertFails, codes, json, scratch, smpitune, withJson } from '../../helpers/cli.js';
import { assertClose, cluster, platformXml, simulateRoundTrips } from '../../helpers/simgrid.js';
import { writeFiles } from '../../helpers/synthetic.js';

const RING_HOSTS = ['n0', 'n1', 'n2', 'n3', 'n4', 'n5'];
const OVERHEADS = '<prop id="smpi/os" value="0:5e-5:0"/><prop id="smpi/or" value="0:5e-5:0"/>';
const FAT_TREE = zone(rack('topology="FAT_TREE" topo_parameters="2;4,2;1,2;1,1"'));

const withLogin = (nodes) =>
  zone(
    `<cluster id="front" prefix="gate" suffix="" radical="0-0" speed="2Gf" bw="1GBps" lat="9us"/>${nodes}${link('up')}` +
      '<zoneRoute src="rack" dst="front" gw_src="nrack_router" gw_dst="gatefront_router"><link_ctn id="up"/></zoneRoute>',
  );

async function applied(t, body, { settings, ...options } = {}) {
  const site = await setUp(t, platformXml(body, settings));
  return { ...site, ...(await apply(site.run, site.input, { output: site.output, ...options })) };
}

for (const [name, body] of Object.entries({
  'a fat tree': FAT_TREE,
  'a cluster with a login node': withLogin(rack()),
  cabinets: zone(
    '<cabinet id="a" prefix="n" suffix="" radical="0-3" speed="1Gf" bw="2GBps" lat="2us"/><backbone id="b" bandwidth="9GBps" latency="1us"/>',
    'Cluster',
  ),
  'one switch': zone(
    `${hostsNamed('n0', 'n1')}<router id="s"/>${link('a')}${link('b')}${route('n0', 's', 'a')}${route('n1', 's', 'b')}`,
    'Floyd',
  ),
  'one odd route': zone(
    hostsNamed('admin', 'n0', 'n1') +
      link('a') +
      link('b', 'bandwidth="9MBps" latency="1ms"') +
      route('n0', 'n1', 'a') +
      route('n0', 'admin', 'b'),
  ),
})) {
  test(`${name} is exact for two neighbouring compute nodes`, async (t) => {
    const result = await applied(t, body);
    t.deepEqual([result.hosts, codes(result)], [['n0', 'n1'], ['no-host-speed']]);
    await assertExact(t, result, result.hosts);
  });
}

test('on a ring, it says how much slower the farthest pair is', async (t) => {
  const routes = RING_HOSTS.map((host, index) => route(host, RING_HOSTS[(index + 1) % 6], `l${host}`));
  const ring = zone(
    hostsNamed(...RING_HOSTS) + RING_HOSTS.map((host) => link(`l${host}`)).join('') + routes.join(''),
    'Floyd',
  );
  const { args, output } = await setUp(t, platformXml(ring));
  const [, percent] = /between n0 and n1[^]*n0 and n3: other routes differ.* up to ([\d.]+)% slower \(1 B\)/.exec(
    (await smpitune(args)).stdout,
  );
  const trip = async (...hosts) => (await simulateRoundTrips(readFileSync(output, 'utf8'), [1], hosts))[0];
  assertClose(t, [1], [1 + percent / 100], [(await trip('n0', 'n3')) / (await trip('n0', 'n1'))], 0.01);
});

test("--hosts chooses the pair, and by default the run's own hosts do", async (t) => {
  const site = await setUp(t, platformXml(FAT_TREE));
  t.deepEqual((await json([...site.args, '--hosts', 'n1,n6'])).hosts, ['n1', 'n6']);
  await assertExact(t, site, ['n1', 'n6']);
  assertFails(t, await smpitune([...site.args, '--hosts', 'n1,m6']), 2, /no host "m6"/, /"n6"/);

  const measuredOn = (hosts) => {
    writeFiles(site.run, { 'run_result.json': JSON.stringify({ ...site.calibrated, hosts }) });
    return json([...site.args, '--force']);
  };
  t.deepEqual((await measuredOn(['n2.site.example', 'n7.site.example'])).hosts, ['n2', 'n7']);
  t.true(codes(await measuredOn(['n2', 'n2'])).includes('same-host-run'));
});

test('nominal values given for a dragonfly with limiters are exact', async (t) => {
  const dragonfly = zone(rack('topology="DRAGONFLY" topo_parameters="1,1;2,1;2,1;2" limiter_link="2GBps"'));
  await assertExact(t, await applied(t, dragonfly, { bandwidth: 2e9, latency: 6e-6 }), ['n0', 'n1']);
});

test('a flag that contradicts the file gets a warning', async (t) => {
  t.true(
    codes(await applied(t, oneLink('bandwidth="1GBps" latency="0"'), { latency: 1e-6 })).includes('flags-contradict'),
  );
  t.true(codes(await applied(t, FAT_TREE, { bandwidth: 2e9, latency: 9e-6 })).includes('flags-contradict'));
});

test("hosts' and clusters' own overheads are replaced", async (t) => {
  const hosts = oneLink().replaceAll('speed="1Gf"/>', `speed="1Gf">${OVERHEADS}<prop id="mine" value="1"/></host>`);
  const fatPipes = cluster('bw="1GBps" lat="5us" sharing_policy="FATPIPE"').replace('/>', `>${OVERHEADS}</cluster>`);
  for (const body of [hosts, fatPipes]) {
    const result = await applied(t, body);
    t.deepEqual(result.replaced, ['smpi/os', 'smpi/or']);
    t.is(readFileSync(result.output, 'utf8').includes('"mine"'), body === hosts);
    await assertExact(t, result);
  }
});

test('says what same-host messages took before and take now', async (t) => {
  const { warnings } = await applied(t, zone(rack('core="4" loopback_bw="8GBps" loopback_lat="200ns"')));
  t.regex(
    warnings.find(({ code }) => code === 'same-host-times').message,
    /1 KiB took [\d.]+ .s before, and takes [\d.]+ µs now/,
  );
});

test('warns of links that the run does not describe, and of no smpi/host-speed', async (t) => {
  const settings = { 'smpi/host-speed': '1Gf' };
  for (const rate of ['100MBps', '50GBps'])
    t.deepEqual(codes(await applied(t, cluster(`bw="${rate}" lat="2us"`), { settings })), ['links-differ']);
  t.regex((await applied(t, zone(rack()))).warnings[0].remedy, /smpi\/host-speed to 2Gf/);
});

test('the attribute that it names mends the exchange', async (t) => {
  const shared = await applied(t, cluster('bw="1GBps" lat="2us" sharing_policy="SHARED"'));
  t.like(shared.check.exchange, { tooQuick: false, mend: 'sharing_policy="SPLITDUPLEX" on the links' });

  const { run, calibrated, input, output } = shared;
  const limited = { ...calibrated.platform, limiterBytesPerSecond: 1.4 * calibrated.route.bytesPerSecond };
  writeFiles(run, { 'run_result.json': JSON.stringify({ ...calibrated, platform: limited }) });
  const exchangeWith = async (attributes) => {
    writeFileSync(input, platformXml(cluster(`bw="2GBps" lat="2us" ${attributes}`)));
    return (await apply(run, input, { output, force: true })).check.exchange;
  };
  const { offBy: off, mend } = await exchangeWith('');
  t.true(off > 0.3);
  t.true((await exchangeWith(/limiter_link="\w+"/.exec(mend.replace(/\.\d+/, ''))[0])).offBy < 0.01);
});

test("a platform that SimGrid does not load gives SimGrid's complaint and the remedy, and no output", async (t) => {
  const version3 =
    '<?xml version="1.0"?>\n<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">\n<platform version="3"><AS id="a" routing="Full"><host id="h" power="1E9"/></AS></platform>';
  for (const [platform, ...patterns] of [
    [
      platformXml(cluster(), { 'smpi/privatize-global-variables': 'yes' }),
      /\| .*smpi\/privatize-global-variables/,
      /Rename or remove/,
    ],
    [version3, /\| .*platform.xml:3: .*TOO OLD/, /Convert the file with simgrid_update_xml/],
  ]) {
    const { args, output } = await setUp(t, platform);
    assertFails(t, await withJson(args), 2, 'platform-rejected', /SimGrid does not load/, ...patterns);
    t.false(existsSync(output));
  }
});

test('a profile beside the platform is found, with a warning if the output goes elsewhere', async (t) => {
  const site = await setUp(t, platformXml(oneLink().replace('speed="1Gf"', 'speed="1Gf" speed_file="load.txt"')));
  writeFiles(site.run, { 'load.txt': '0 1\n' });
  const results = [await json(site.args), await json(site.args.with(-1, join(scratch(t), 'new.xml')))];
  t.true(results.every(({ check }) => check.roundTrip.offBy < 0.001));
  t.deepEqual(
    results.map((result) => codes(result).includes('files-elsewhere')),
    [false, true],
  );
});

test('a host that fails by its profile leaves the output unchecked', async (t) => {
  const site = await setUp(t, platformXml(oneLink().replace('speed="1Gf"', 'speed="1Gf" state_file="off.txt"')));
  writeFiles(site.run, { 'off.txt': '0.0001 0\n' });
  const { check, warnings } = await json(site.args);
  t.is(check, null);
  t.regex(warnings.find(({ code }) => code === 'unchecked').remedy, /state profile/);
});

test('a compiled platform gets flags, and its source is to be compiled first', async (t) => {
  const { run, input, output, calibrated } = await setUp(t, platformXml(FAT_TREE));
  const source = `#include <simgrid/s4u.hpp>
extern "C" void load_platform(const simgrid::s4u::Engine& engine) { engine.load_platform("${input}"); }`;
  writeFiles(run, { 'mine.cpp': source });
  const refused = await smpitune(['apply', run, 'mine.cpp', '-o', output], { cwd: run });
  assertFails(t, refused, 2, /Compile it first/);
  await execa('sh', ['-c', /c\+\+ -std.*/.exec(refused.stderr)[0]], { cwd: run });

  const { hosts, kind, settings, check } = await json(['apply', run, 'mine.so', '-o', output], { cwd: run });
  t.deepEqual([hosts, kind, check.roundTrip.offBy < 0.001], [['n0', 'n1'], 'flags', true]);
  t.is(readFileSync(output, 'utf8'), `${formatFlags(settings).join(' ')}\n`);
  const [trip] = await simulateRoundTrips({ platform: { library: join(run, 'mine.so') }, settings }, [5000], hosts);
  assertClose(t, [5000], [trip], [formulaFor(calibrated.settings, calibrated.route)('roundTrip', 5000)], 0.001);
});

test('a platform of 10,000 hosts', async (t) => {
  t.deepEqual((await applied(t, withLogin(rack('', 10_000)))).hosts, ['n0', 'n1']);
});

test('generated platforms are all within 1%', async (t) => {
  const rate = fc.integer({ min: 100, max: 50_000 }).map((megabytes) => `${megabytes}MBps`);
  const delay = fc.integer({ min: 50, max: 200_000 }).map((nanoseconds) => `${nanoseconds}ns`);
  const maybe = (arbitrary, write) => fc.oneof(fc.constant(''), arbitrary.map(write));
  const extras = fc.tuple(
    fc.tuple(rate, delay).map(([bw, lat]) => `bw="${bw}" lat="${lat}"`),
    maybe(fc.constantFrom('SHARED', 'FATPIPE'), (policy) => `sharing_policy="${policy}"`),
    maybe(fc.tuple(rate, delay), ([bw, lat]) => `bb_bw="${bw}" bb_lat="${lat}"`),
    maybe(rate, (bw) => `limiter_link="${bw}"`),
    maybe(fc.tuple(rate, delay), ([bw, lat]) => `loopback_bw="${bw}" loopback_lat="${lat}"`),
  );
  const nodes = (attributes) => rack().replace('bw="2GBps" lat="3us"', attributes.join(' '));
  const shaped = (topology, shape) => (attributes) =>
    zone(nodes([...attributes, `topology="${topology}" topo_parameters="${shape}"`]));
  const kinds = [
    nodes,
    shaped('FAT_TREE', '2;4,2;1,2;1,1'),
    shaped('TORUS', '2,2,2'),
    shaped('DRAGONFLY', '2,1;1,1;2,1;2'),
    (some) => withLogin(nodes(some)),
  ];
  for (const [seed, kind] of kinds.entries()) {
    const property = fc.asyncProperty(extras, async (attributes) => {
      const result = await applied(t, kind(attributes));
      await assertExact(t, result, result.hosts, 0.01);
    });
    await fc.assert(property, { seed, numRuns: 2, endOnFailure: true });
  }
});

test('among devices within nodes, it takes the kind of route that is closest to the measured one', async (t) => {
  const devices = ['gpu0', 'gpu1', 'gpu2', 'gpu3'];
  const buses = devices.map((name) => link(`to-${name}`, 'bandwidth="200GBps" latency="40ns"'));
  const routes = devices.map((name, index) => route(name, `board${index >> 1}`, `to-${name}`));
  const body = `${hostsNamed(...devices)}<router id="board0"/><router id="board1"/>${buses.join('')}${link('cable')}`;
  const result = await applied(t, zone(body + routes.join('') + route('board0', 'board1', 'cable'), 'Floyd'));
  t.regex(result.warnings.find(({ code }) => code === 'routes-differ').remedy, /--hosts/);
  await assertExact(t, result, ['gpu1', 'gpu2']);
});

test('a Python platform is called that, with the way by flags', async (t) => {
  const { args } = await setUp(t, 'import simgrid\ndef load_platform():\n    pass\n');
  assertFails(t, await smpitune(args), 2, /Python platform/, /export prints with --format cfg/);
});
