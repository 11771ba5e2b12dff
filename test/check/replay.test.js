// Replays of the recordings that releases wrote. The first is test/programs/every-call.c on three ranks of one host.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { sum } from 'simple-statistics';
import { fit, replay } from '../../dist/index.js';
import {
  assertFails,
  codes,
  copyOfFixture,
  json,
  readJson,
  RECORDING,
  ROOT,
  scratch,
  smpitune,
} from '../helpers/cli.js';

import { assertClose, cluster, platformXml } from '../helpers/simgrid.js';
import { logSizes, PLAIN, runFiles, writeFiles } from '../helpers/synthetic.js';

const slowCluster = (nodes) => platformXml(cluster('bw="1MBps" lat="1us"', nodes), { 'smpi/bw-factor': '0:1' });
const largest = ({ calls }) => calls.find(({ call, fromBytes }) => call === 'MPI_Sendrecv' && fromBytes > 1e5);

for (const name of readdirSync(join(ROOT, 'test/fixtures')).filter((some) => some.startsWith('recording'))) {
  test(`${name} opens whole, with the same calls and bytes`, async (t) => {
    const folder = join(ROOT, 'test/fixtures', name);
    const [result, { ranks, realSeconds }] = [
      await replay(folder, copyOfFixture(t, 'format-1-patterns')),
      readJson(folder, 'recording.json'),
    ];
    t.is(sum(result.calls.map(({ count }) => count)), sum(ranks.map(({ calls }) => calls)));
    assertClose(t, [0], [result.realSeconds], [realSeconds], 1e-3);
    const rows = result.calls.map(({ call, fromBytes, count, bytes }) => `${call},${fromBytes},${count},${bytes}\n`);
    t.is(rows.sort().join(''), readFileSync(join(folder, 'replayed.csv'), 'utf8'));
  });
}

test('it leads with one line', async (t) => {
  const run = copyOfFixture(t, 'format-1-patterns');
  const { stdout, exitCode } = await smpitune(['replay', RECORDING, run]);
  t.is(exitCode, 0);
  t.regex(
    stdout,
    /^Real .* where it was recorded, simulated .*\n[^]*MPI_\w+ [^]*Computing is taken as it was recorded/,
  );
});

test('on any platform a message takes what its links say, and only a tolerance makes the gap a failure', async (t) => {
  const cwd = writeFiles(scratch(t), {
    'slow.xml': slowCluster(3),
    hosts: 'node-0\nnode-1\nnode-2\n',
    wrong: 'node-9\n',
  });
  const args = ['replay', RECORDING, '--platform', 'slow.xml', '--hostfile'];
  const result = await json([...args, 'hosts'], { cwd });
  assertClose(t, [400_000], [largest(result).simulatedSeconds], [0.42], 0.05);
  t.is(result.largestGaps[0].call, 'MPI_Sendrecv');
  t.is((await smpitune([...args, 'hosts', '--tolerance', '10%'], { cwd })).exitCode, 3);
  assertFails(t, await smpitune([...args, 'wrong'], { cwd }), 2, /no host "node-9"/);
  t.true(codes(await replay(RECORDING, undefined, { platform: join(cwd, 'slow.xml') })).includes('too-few-cores'));
});

test('it says what would help, and a compiled platform gives what its run does', async (t) => {
  const run = writeFiles(scratch(t), runFiles({ sizes: logSizes(40, 1e5), time: (size) => 1e-5 + size / 1e7 }));
  await fit(run, { ...PLAIN, nodes: 3, xml: false });
  const folder = copyOfFixture(t, 'recording-1');
  const { ranks, ...rest } = readJson(folder, 'recording.json');
  const onHosts = (...hosts) =>
    writeFiles(folder, {
      'recording.json': JSON.stringify({
        ...rest,
        ranks: ranks.map((rank, index) => ({ ...rank, host: hosts[index] })),
      }),
    });
  t.deepEqual(codes(await replay(onHosts('a', 'a', 'b'), run)), ['beyond-range', 'same-host-unmeasured', 'pair-only']);

  const [own, compiled] = [
    await replay(onHosts('a', 'b', 'c'), run),
    await replay(folder, undefined, { platform: join(run, 'run_platform.so') }),
  ];
  assertClose(t, [0], [compiled.simulatedSeconds], [own.simulatedSeconds], 0.02);
});

test('a recording that is cut short or damaged is refused with its cause', async (t) => {
  const calls = readFileSync(join(RECORDING, 'rank-1.calls'));
  for (const [name, content, message] of [
    ['rank-1.calls', calls.subarray(0, -7), /rank-1.calls: is cut short/],
    ['rank-1.calls', calls.with(100, calls[100] ^ 1), /rank-1.calls: is damaged/],
    ['rank-2.calls', undefined, /rank-2.calls: is missing/],
    ['recording.json', undefined, /is cut short: it has no recording.json/],
    ['recording.json', '{"format": 2}', /later release/],
  ]) {
    const folder = copyOfFixture(t, 'recording-1');
    if (content) writeFileSync(join(folder, name), content);
    else rmSync(join(folder, name));
    await t.throwsAsync(replay(folder, undefined, { platform: 'any.xml' }), { message });
  }
});
