import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { fit } from '../../dist/index.js';
import { assertFails, codes, json, scratch, smpitune } from '../helpers/cli.js';
import { assertClose, cluster, platformXml, simulateRoundTrips } from '../helpers/simgrid.js';
import { PLAIN, runFiles, writeFiles } from '../helpers/synthetic.js';

const SIZES = [1, 1000, 5000, 30_000, 100_000, 4e6];

const zone = (links, routes) =>
  `<zone id="z" routing="Full"><host id="node-0" speed="1Gf"/><host id="node-1" speed="1Gf"/>${links}${routes}</zone>`;
const route = (links, attributes = 'src="node-0" dst="node-1"') => `<route ${attributes}>${links}</route>`;
const oneLink = (attributes) => zone(`<link id="l" ${attributes}/>`, route('<link_ctn id="l"/>'));

async function setUp(t, platform) {
  const run = writeFiles(scratch(t), { ...runFiles(), 'mine.xml': platform });
  await fit(run, PLAIN);
  const [input, output] = [join(run, 'mine.xml'), join(run, 'new.xml')];
  return { run, input, output, args: ['apply', run, input, '-o', output] };
}

const sameRoundTrips = test.macro(async (t, body, settings = {}, flags = []) => {
  const { run, output, args } = await setUp(t, platformXml(body, settings));
  t.deepEqual(codes(await json([...args, ...flags])), []);
  const simulate = (path) => simulateRoundTrips(readFileSync(path, 'utf8'), SIZES);
  assertClose(t, SIZES, await simulate(output), await simulate(join(run, 'run_platform.xml')), 0.001);
});

test('a plain cluster', sameRoundTrips, cluster('bw="125MBps" lat="50us"'));
test('a cluster with a slower backbone', sameRoundTrips, cluster('bw="10Gbps" lat="2us" bb_bw="500MBps" bb_lat="7us"'));
test('a cluster with a faster backbone', sameRoundTrips, cluster('bw="1GiBps" lat="2us" bb_bw="100GBps" bb_lat="1ms"'));
test(
  'a backbone that is a fat pipe',
  sameRoundTrips,
  cluster('bw="10Gbps" lat="2us" bb_bw="500MBps" bb_lat="7us" bb_sharing_policy="FATPIPE"'),
);
test('a cluster of shared links', sameRoundTrips, cluster('bw="1GBps" lat="2us" sharing_policy="SHARED"'));
test('a cluster with limiters', sameRoundTrips, cluster('bw="1GBps" lat="2us" limiter_link="600MBps"'));
test('two hosts with a shared link', sameRoundTrips, oneLink('bandwidth="40Gbps" latency="300ns"'));
test('a shared link without cross-traffic', sameRoundTrips, oneLink('bandwidth="1GBps" latency="3us"'), {
  'network/crosstraffic': '0',
});
test('a long route with its own TCP window', sameRoundTrips, oneLink('bandwidth="10GBps" latency="10ms"'), {
  'network/TCP-gamma': '1000000',
});
test(
  'a link for each direction',
  sameRoundTrips,
  zone(
    '<link id="a" bandwidth="1GBps" latency="3us"/><link id="b" bandwidth="1GBps" latency="3us"/>',
    route('<link_ctn id="a"/>', 'src="node-0" dst="node-1" symmetrical="NO"') +
      route('<link_ctn id="b"/>', 'src="node-1" dst="node-0" symmetrical="NO"'),
  ),
);
test(
  'a route of several links',
  sameRoundTrips,
  zone(
    '<link id="a" bandwidth="1GBps" latency="3us" sharing_policy="SPLITDUPLEX"/><link id="b" bandwidth="5GBps" latency="1us"/>',
    route('<link_ctn id="a" direction="UP"/><link_ctn id="b"/>'),
  ),
);
test('values given by hand', sameRoundTrips, oneLink('bandwidth="1GBps" latency="3us"'), {}, [
  '--bandwidth',
  '1GBps',
  '--latency',
  '3us',
]);
test('earlier settings, in every spelling', sameRoundTrips, cluster(), {
  'smpi/async-small-thres': 5,
  'smpi/send_is_detached_thresh': 9,
  'network/latency-factor': '0:7',
  'smpi/bw-factor': '0:1;4e+05:0.1',
});

test('keeps every other byte, and the input', async (t) => {
  const lines = [
    '<?xml version="1.0" encoding="ISO-8859-1"?>',
    '<!-- Grenoble, été: <prop id="smpi/os" value="0:1:1"/> -->',
    '<platform version="4.1">',
    '  <config>',
    "    <prop id='smpi/async-small-thres' value='5'/>",
    '    <prop id="smpi/host-speed" value="1Gf"/> <!-- mine & kept -->',
    '  </config>',
    `  ${cluster()}`,
    '</platform>',
  ];
  const original = Buffer.from(lines.join('\r\n'), 'latin1');
  const { input, output, args } = await setUp(t, original);
  const { replaced, settings } = await json(args);
  t.deepEqual(replaced, ['smpi/async-small-thres']);
  t.is(Object.keys(settings).length, 10);
  const ours = (line) => Object.keys(settings).some((id) => line.startsWith(`    <prop id="${id}"`));
  t.deepEqual(
    readFileSync(output, 'utf8')
      .split('\r\n')
      .filter((line) => !ours(line)),
    lines.toSpliced(4, 1).with(0, lines[0].replace('ISO-8859-1', 'UTF-8')),
  );
  t.deepEqual(readFileSync(input), original);
});

test('applying to its own output changes nothing', async (t) => {
  const { run, output, args } = await setUp(t, platformXml(`<config/>\n${cluster()}`));
  await json(args);
  await json(['apply', run, output, '-o', join(run, 'again.xml')]);
  t.is(readFileSync(join(run, 'again.xml'), 'utf8'), readFileSync(output, 'utf8'));
});

test('asks for the values where the route is unclear', async (t) => {
  const two = `<zone id="w" routing="Full">${cluster()}${cluster('bw="2GBps" lat="5us"')}</zone>`;
  for (const body of [two, cluster('bw="1GBps" lat="1us" topology="TORUS" topo_parameters="2"'), zone('', '')]) {
    const { args } = await setUp(t, platformXml(body));
    assertFails(t, await smpitune(args), 2, /mine\.xml:\d+/, /--bandwidth and --latency/);
    t.is((await smpitune([...args, '--bandwidth', '1GBps', '--latency', '10us'])).exitCode, 0);
  }
});

test('refuses a route with no latency', async (t) => {
  const { args } = await setUp(t, platformXml(oneLink('bandwidth="1GBps"')));
  assertFails(t, await smpitune(args), 2, /no latency/);
});

test('never replaces the input, and replaces another file only by force', async (t) => {
  const { run, input, output, args } = await setUp(t, platformXml(cluster()));
  symlinkSync(input, join(run, 'alias.xml'));
  assertFails(t, await smpitune(['apply', run, input, '-o', join(run, 'alias.xml'), '--force']), 2, /never changed/);
  writeFileSync(output, 'mine');
  assertFails(t, await smpitune(args), 2, /already exists/, /--force/);
  t.is((await smpitune([...args, '--force'])).exitCode, 0);
});
