import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { formatPlatform } from '../../../dist/platform/xml/write.js';
import { simulateTrips } from '../../../dist/check/simulator/experiments.js';
import { apply } from '../../../dist/tasks/apply.js';
import { assertExact, hostsNamed, oneLink, setUp, zone } from '../../helpers/apply.js';
import { assertFails, codes, copyOfFixture, json, smpitune, withJson, WITHOUT_SIMGRID } from '../../helpers/cli.js';
import { assertClose, cluster, inSimgrid, platformXml } from '../../helpers/simgrid.js';
import { oneWay, writeFiles } from '../../helpers/synthetic.js';

const twoHosts = (links, routes) => zone(hostsNamed('node-0', 'node-1') + links + routes);
const through = (links, attributes = 'src="node-0" dst="node-1"') => `<route ${attributes}>${links}</route>`;

/** Both where SimGrid gives the route, and where it is read from the file. */
const sameRoundTrips = test.macro(async (t, body, settings = {}, given) => {
  const site = await setUp(t, platformXml(body, settings));
  const { PATH } = process.env;
  for (const hasSimgrid of [true, false]) {
    process.env.PATH = hasSimgrid ? PATH : '';
    const result = await apply(site.run, site.input, { output: site.output, force: true, ...given }).finally(() => {
      process.env.PATH = PATH;
    });
    t.deepEqual(result.hosts, given ? null : ['node-0', 'node-1']);
    t.is(codes(result).includes('unchecked'), !hasSimgrid);
    t.is(result.check === null, !hasSimgrid);
    await assertExact(t, site);
  }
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
test('a cluster of fat pipes', sameRoundTrips, cluster('bw="1GBps" lat="2us" sharing_policy="FATPIPE"'));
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
  twoHosts(
    '<link id="a" bandwidth="1GBps" latency="3us"/><link id="b" bandwidth="1GBps" latency="3us"/>',
    through('<link_ctn id="a"/>', 'src="node-0" dst="node-1" symmetrical="NO"') +
      through('<link_ctn id="b"/>', 'src="node-1" dst="node-0" symmetrical="NO"'),
  ),
);
test(
  'a route of several links',
  sameRoundTrips,
  twoHosts(
    '<link id="a" bandwidth="1GBps" latency="3us" sharing_policy="SPLITDUPLEX"/><link id="b" bandwidth="5GBps" latency="1us"/>',
    through('<link_ctn id="a" direction="UP"/><link_ctn id="b"/>'),
  ),
);
test(
  'values given by hand',
  sameRoundTrips,
  oneLink('bandwidth="1GBps" latency="3us"'),
  {},
  { bandwidth: 1e9, latency: 3e-6 },
);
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
    '<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">',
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
  t.is(Object.keys(settings).length, 12);
  const ours = (line) => Object.keys(settings).some((id) => line.startsWith(`    <prop id="${id}"`));
  t.deepEqual(
    readFileSync(output, 'utf8')
      .split('\r\n')
      .filter((line) => !ours(line)),
    lines.toSpliced(5, 1).with(0, lines[0].replace('ISO-8859-1', 'UTF-8')),
  );
  t.deepEqual(readFileSync(input), original);
});

test('applying to its own output changes nothing', async (t) => {
  const { run, output, args } = await setUp(t, platformXml(`<config/>\n${cluster()}`));
  await json(args);
  await json(['apply', run, output, '-o', join(run, 'again.xml')]);
  t.is(readFileSync(join(run, 'again.xml'), 'utf8'), readFileSync(output, 'utf8'));
});

test('without SimGrid, asks for it or for the values where the route is unclear', async (t) => {
  const two = `<zone id="w" routing="Full">${cluster()}${cluster('bw="2GBps" lat="5us"')}</zone>`;
  for (const body of [two, cluster('bw="1GBps" lat="1us" topology="TORUS" topo_parameters="2"'), twoHosts('', '')]) {
    const { args } = await setUp(t, platformXml(body));
    assertFails(
      t,
      await withJson(args, WITHOUT_SIMGRID),
      2,
      'unclear-route',
      /mine\.xml:\d+/,
      /Install SimGrid.*--bandwidth and --latency/,
    );
    t.is((await smpitune([...args, '--bandwidth', '1GBps', '--latency', '10us'], WITHOUT_SIMGRID)).exitCode, 0);
  }
});

test('refuses a route with no latency', async (t) => {
  const { args } = await setUp(t, platformXml(oneLink('bandwidth="1GBps" latency="0"')));
  for (const options of [{}, WITHOUT_SIMGRID]) assertFails(t, await smpitune(args, options), 2, /no latency/);
});

test('never replaces the input, and replaces another file only by force', async (t) => {
  const { run, input, output, args } = await setUp(t, platformXml(cluster()));
  symlinkSync(input, join(run, 'alias.xml'));
  assertFails(t, await smpitune(['apply', run, input, '-o', join(run, 'alias.xml'), '--force']), 2, /never changed/);
  writeFileSync(output, 'mine');
  assertFails(t, await withJson(args), 2, 'would-overwrite', /already exists/, /--force/);
  t.is((await smpitune([...args, '--force'])).exitCode, 0);
});

test("keeps the user's collective algorithms, and adds the others", async (t) => {
  const run = copyOfFixture(t, 'format-1-patterns');
  const applied = (settings) => {
    writeFiles(run, { 'mine.xml': platformXml(cluster(), settings) });
    return apply(run, join(run, 'mine.xml'), { output: join(run, 'new.xml'), force: true });
  };
  const one = await applied({ 'smpi/bcast': 'flattree' });
  t.deepEqual([one.kept, 'smpi/bcast' in one.settings, 'smpi/reduce' in one.settings], [['smpi/bcast'], false, true]);
  t.regex(readFileSync(one.output, 'utf8'), /"smpi\/bcast" value="flattree"/);
  t.false('smpi/reduce' in (await applied({ 'smpi/coll-selector': 'mpich' })).settings);
});

test('export prints flags that give the calibrated times, and the <config>', async (t) => {
  const { run, calibrated } = await setUp(t, '');
  const { stdout } = await smpitune(['export', run, '--format', 'cfg']);
  const settings = Object.fromEntries(stdout.split(' ').map((word) => /^--cfg=(.*?):(.*)/.exec(word).slice(1)));
  t.deepEqual(settings, calibrated.settings);
  const simulation = { platform: formatPlatform(calibrated.route), settings };
  const [trip] = await inSimgrid(simulation, (session) => simulateTrips(session, [5000]));
  assertClose(t, [5000], [trip], [2 * oneWay(5000)], 0.005);

  const args = ['export', run, '--format', 'xml'];
  t.true(readFileSync(join(run, 'run_output.xml'), 'utf8').includes((await smpitune(args)).stdout));
  assertFails(t, await smpitune([...args, '-o', join(run, 'run_Recv.csv')]), 2, /already exists/);
});
