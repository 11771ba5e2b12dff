// What a user changes beside the compiled platform takes effect, or gets a message.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { apply, exportRun, fit, replay, validate } from '../../../dist/index.js';
import { formatHostfile, formatPlatform, hostsFor } from '../../../dist/platform/xml/write.js';
import { rack, zone } from '../../helpers/apply.js';
import { buildProgram, codes, copyOfFixture, editedFixture, editFile, ROOT, scratch } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import { event, writeRecording } from '../../helpers/recordings.js';
import {
  assertClose,
  platformXml,
  simulatePatterns,
  simulateProgram,
  simulateRoundTrips,
} from '../../helpers/simgrid.js';
import { logSizes, oneWay, patternFiles, PLAIN, runFiles, writeFiles } from '../../helpers/synthetic.js';

const withProp = (id, value) => (xml) => xml.replace(/<config[^>]*>/, `$&<prop id="${id}" value="${value}"/>`);
const faster = (xml) => xml.replace(/ bw="([\d.]+)/g, (_, rate) => ` bw="${4 * rate}`);

/** Exchanges take longer than one way, so the platform has a limiter. */
const limited = (t, options) =>
  fit(
    writeFiles(scratch(t), {
      ...runFiles(),
      ...patternFiles({ Exchange: 1.6, TwoWayStream: 6.4, IsendStream: 16, SendStream: 16 }),
    }),
    { ...PLAIN, ...options },
  );

const ofOpenMpi = (t) =>
  fit(editedFixture(t, 'format-1-patterns', { mpiVersion: 'Open MPI v4.1.4' }), {
    nodes: 8,
    xml: true,
    report: false,
    validate: false,
  });

test('links with no latency make nothing slower, and messages still wait for their bytes', async (t) => {
  const result = await limited(t, { nodes: 4 });
  const [names, sizes, options] = [
    ['WholeHalo', 'WholeAlltoall'],
    [8, 5000, 60_000, 1e6],
    { hosts: hostsFor([1, 1, 1, 1]), scale: 4 },
  ];
  const timesWith = async (edit) => simulatePatterns(await compiledOf(result, edit), names, sizes, options);
  const [before, after] = [await timesWith(), await timesWith((xml) => xml.replace(/ lat="[^"]*"/, ' lat="0s"'))];
  for (const name of names) {
    t.true(
      sizes.every((_, index) => after[name][index] <= before[name][index]),
      name,
    );
    t.true(
      after[name][0] < before[name][0] - 1e-6 && after[name][3] > oneWay(1e6),
      `${name} ${before[name]} ${after[name]}`,
    );
  }
});

test('a limiter that was not edited follows the bandwidth, and one that was is named', async (t) => {
  const result = await limited(t);
  const { limiterBytesPerSecond: limiter } = result.platform;
  t.truthy(limiter);
  // The XML has a limiter, or only the model has one.
  for (const written of [limiter, null]) {
    const some = { ...result, platform: { ...result.platform, limiterBytesPerSecond: written } };
    assertClose(t, [4e6], await simulateRoundTrips(await compiledOf(some, faster), [4e6]), [oneWay(4e6) / 2], 0.05);
  }
  const program = await buildProgram(scratch(t), 'smpicc', 'loops.c');
  const saidWith = async (edit) =>
    (await simulateProgram(t, await compiledOf(result, edit), hostsFor([1, 1]), [program, 'ping-pong', 8, 1])).stderr;
  t.notRegex(await saidWith(faster), /smpitune:/);
  t.regex(
    await saidWith((xml) => faster(xml).replace(`"${limiter}Bps`, `"${limiter + 1}Bps`)),
    /bw was raised, but the link \S+limiter holds/,
  );
  t.regex(
    await saidWith((xml) => faster(xml).replace(' lat=', ' bb_bw="1GBps" bb_lat="0s" lat=')),
    /the link \S+backbone holds/,
  );
  t.regex(
    await saidWith(withProp('network/bandwidth-factor', '0:2')),
    /edit to network\/bandwidth-factor has no effect/,
  );
});

test('a command that leaves an edit out says so', async (t) => {
  const run = writeFiles(scratch(t), { ...runFiles(), 'mine.xml': platformXml(rack()) });
  await fit(run, PLAIN);
  editFile(join(run, 'run_platform.xml'), withProp('network/bandwidth-factor', '0:2'));
  const applied = await apply(run, join(run, 'mine.xml'), { output: join(run, 'new.xml') });
  for (const result of [applied, await exportRun(run, { format: 'cpp' }), await validate(run)])
    t.true(codes(result).includes('edit-ignored'));
});

test('an algorithm that the user chooses runs, even if it is the one that we wrote', async (t) => {
  const result = await ofOpenMpi(t);
  const timeOn = async (platform, settings) =>
    (
      await simulatePatterns({ ...platform, settings }, ['Reduce'], [1e5], {
        hosts: hostsFor(Array(8).fill(1)),
        scale: 8,
      })
    ).Reduce[0];
  const ours = await compiledOf(result);
  const [tree, linear] = [await timeOn(ours), await timeOn(ours, { 'smpi/reduce': result.settings['smpi/reduce'] })];
  t.true(linear > 1.3 * tree);
  const [flag, edit] = [{ 'smpi/coll-selector': 'mpich' }, withProp('smpi/coll-selector', 'mpich')];
  const mpich = await timeOn(ours, { 'smpi/reduce': 'mpich' });
  t.true(Math.abs(mpich / tree - 1) > 0.05);
  const times = [await timeOn(ours, flag), await timeOn(await compiledOf(result, edit))];
  assertClose(t, ['one flag for all', 'one edit for all'], times, [mpich, mpich], 0.05);
});

test("SimGrid's replay of a reduction, which has no operation, takes the program's time", async (t) => {
  const [result, hosts] = [await ofOpenMpi(t), hostsFor(Array(8).fill(1))];
  const platform = await compiledOf(result);
  const traces = Object.fromEntries(
    hosts.map((_, rank) => [`rank-${rank}`, `${rank} init\n${rank} allreduce ${2 ** 17} 0 0\n${rank} finalize\n`]),
  );
  const cwd = writeFiles(scratch(t), {
    ...traces,
    trace: formatHostfile(Object.keys(traces)),
    'p.so': platform.platform,
    hosts: formatHostfile(hosts),
  });
  const { stderr } = await execa(
    'smpirun',
    ['-np', '8', '-platform', './p.so', '-hostfile', 'hosts', '-replay', 'trace'],
    { cwd },
  );
  const { Allreduce } = await simulatePatterns(platform, ['Allreduce'], [2 ** 20], { hosts, scale: 8 });
  assertClose(t, ['replay'], [Number(/Simulation time (\S+)/.exec(stderr)[1])], Allreduce, 0.02);
});

test('apply matches neighbours unless the run spanned two switches, and warns of many more hosts', async (t) => {
  const tree = platformXml(zone(rack('topology="FAT_TREE" topo_parameters="2;8,16;1,2;1,1"', 128)));
  const folder = writeFiles(scratch(t), { 'tree.xml': tree });
  const run = copyOfFixture(t, 'format-1-cluster');
  const result = await fit(run, { report: false, validate: false, xml: true });
  const appliedWith = (trips) => {
    const hosts = result.model.cluster.hosts.map((host, index) => ({ ...host, roundTripSeconds: trips[index] }));
    const model = { ...result.model, cluster: { ...result.model.cluster, hosts } };
    writeFiles(run, {
      'calibration_result.json': JSON.stringify({ ...result, model, platform: { ...result.platform, backbone: null } }),
    });
    return apply(run, join(folder, 'tree.xml'), { output: join(folder, 'new.xml'), force: true });
  };
  const flat = await appliedWith([null, 2e-5, 2.05e-5, 2.1e-5]);
  t.deepEqual([flat.hosts, codes(flat).includes('extrapolated')], [['n0', 'n1'], true]);
  t.deepEqual((await appliedWith([null, 2e-5, 3e-5, 3e-5])).hosts, ['n0', 'n64']);
});

test("apply does not time the platform's own clock", async (t) => {
  const rows = logSizes(30).map((size) => `${size},${(2 * oneWay(size)) / 10}\n`);
  const mine = platformXml(rack(), { 'smpi/wtime': '9e-6' });
  const folder = writeFiles(scratch(t), { 'table.csv': `size,duration\n${rows.join('')}`, 'mine.xml': mine });
  await fit(join(folder, 'table.csv'), { ...PLAIN, outputDir: join(folder, 'run') });
  for (const [name, compiled] of [
    ['new.xml', false],
    ['new.so', true],
  ]) {
    const applied = await apply(join(folder, 'run'), join(folder, 'mine.xml'), {
      output: join(folder, name),
      compiled,
    });
    t.true(applied.check.roundTrip.offBy < 0.01 && !codes(applied).includes('not-exact'), name);
  }
});

test('the XML beside the library is read in any encoding, and named when it is malformed', async (t) => {
  const [result, folder] = [await limited(t), scratch(t)];
  const [path, program] = [join(folder, 'mine.xml'), await buildProgram(folder, 'smpicc', 'loops.c')];
  const xml = formatPlatform(result.route, result.settings, result.platform).replace(
    'prefix="node-"',
    'prefix="nœud€𝄞"',
  );
  const platform = await compiledOf(result, undefined, path);
  const runWith = (bytes) => {
    writeFileSync(path, bytes);
    return simulateProgram(t, platform, ['nœud€𝄞0', 'nœud€𝄞1'], [program, 'ping-pong', 8, 1]);
  };
  const wide = (text) => Buffer.from(text, 'utf16le');
  for (const bytes of [`\ufeff${xml}`, wide(`\ufeff${xml}`), wide(`\ufeff${xml}`).swap16(), wide(xml)])
    t.regex((await runWith(bytes)).stdout, /^seconds \d/m);
  for (const damaged of [
    xml.replace('/>\n</platform', '\n</platform'),
    xml.replace(' bw="', ' bw="x'),
    xml.replace('<cluster', '<clustre'),
  ]) {
    const { stderr, exitCode } = await runWith(damaged);
    t.true(exitCode !== 0 && stderr.includes(path) && !stderr.includes('/proc/self'), stderr);
  }
});

test("the manual's lines give a program's MPI file a disk", async (t) => {
  const [, zones] = /```xml\n(<zone id="with-disks"[^]*?)```/.exec(
    readFileSync(join(ROOT, 'docs/platforms.md'), 'utf8'),
  );
  const result = await limited(t);
  const program = await buildProgram(scratch(t), 'smpicc', 'file.c');
  const runOn = async (edit) =>
    simulateProgram(t, await compiledOf(result, edit), hostsFor([1, 1]), [program], { 'files.txt': '' });
  t.regex((await runOn()).stderr, /diskless host/);
  t.regex((await runOn((xml) => xml.replace(/<cluster .*/, zones))).stdout, /^wrote$/m);
});

test('a replay on the XML does not blame the program when the eager threshold deadlocks it', async (t) => {
  const run = writeFiles(scratch(t), runFiles());
  await fit(run, { ...PLAIN, eagerThreshold: 65_481, detachedThreshold: 65_481 });
  // This Gather posts the receive of a large part before that of a small one.
  editFile(join(run, 'run_platform.xml'), withProp('smpi/gather', 'ompi'));
  const recording = await writeRecording(scratch(t), 2, () => [
    event('Gather', 'GATHER', { peer: 0, tag: 1, bytes: 2 ** 18 }),
  ]);
  const [classic, compiled] = [await replay(recording, run, { xml: true }), await replay(recording, run)];
  t.deepEqual(
    [classic, compiled].map((result) => codes(result).includes('order-lost')),
    [true, false],
  );
  assertClose(t, ['xml'], [classic.simulatedSeconds], [compiled.simulatedSeconds], 0.25);
});
