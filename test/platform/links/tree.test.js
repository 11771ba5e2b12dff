// Simulated clusters with several switches.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { fit, replay } from '../../../dist/index.js';
import {
  assertFails,
  codes,
  copyOfFixture,
  editFile,
  json,
  ONLY_XML,
  readJson,
  scratch,
  smpitune,
  QUIET,
} from '../../helpers/cli.js';
import { simulateAlltoall, simulatedCluster } from '../../helpers/cluster.js';
import { noisyOf } from '../../helpers/cpp.js';
import { event, writeRecording } from '../../helpers/recordings.js';
import { assertClose, cluster, simulateRoundTrips } from '../../helpers/simgrid.js';
import { writeFiles } from '../../helpers/synthetic.js';
import { treeBody } from '../../helpers/trees.js';

/** The first host is not on the largest leaf, and the last is alone on its own. */
const LEAVES = [0, 1, 2, 1, 1, 0, 2, 1, 2, 3];
const ONE_EACH = LEAVES.map(() => 1);
const TOPOLOGY =
  'SwitchName=a Nodes=node-[0,5]\nSwitchName=b Nodes=node-[1,3-4,7]\nSwitchName=c Nodes=node-[2,6,8]\nSwitchName=d Nodes=node-9\n';

const libraryIn = (run) => ({ platform: { library: join(run, 'calibration_platform.so') } });

async function assertTrips(t, platform, original, pairs, sizes, tolerance) {
  for (const pair of pairs) {
    const hosts = pair.map((host) => `node-${host}`);
    assertClose(
      t,
      sizes,
      await simulateRoundTrips(platform, sizes, hosts),
      await simulateRoundTrips(original, sizes, hosts),
      tolerance,
      `${pair}`,
    );
  }
}

test('uneven leaves in any order come back, with their latencies and uplinks, and grow with --nodes', async (t) => {
  const { args, run, original, written } = simulatedCluster(
    t,
    treeBody({ levels: [LEAVES], slower: 2 }, 2e9),
    ONE_EACH,
  );
  const { stdout } = await smpitune(args);
  t.regex(stdout, /^Switches: 4 leaves of 1 to 4 hosts; round trips [\d.]+ µs, [\d.]+ µs; uplinks\s1.\d+\sGB/m);
  const result = readJson(run, 'calibration_result.json');
  t.like(result.model.cluster.switches, { source: 'measured', levels: [LEAVES] });
  t.false(codes(result).includes('odd-host'));
  t.is(result.platform.limiterBytesPerSecond, null);
  t.true(result.validation.summary.find(({ group }) => group === 'saturation').worst.offBy < 0.05);
  t.regex(readFileSync(join(run, 'calibration.html'), 'utf8'), /Round trips between the hosts/);

  const exported = await noisyOf({ ...result, model: { ...result.model, spread: null } });
  for (const platform of [libraryIn(run), exported])
    await assertTrips(
      t,
      platform,
      original,
      [
        [0, 5],
        [3, 7],
        [3, 9],
      ],
      [1, 30_000, 1e6],
      0.1,
    );
  const alltoalls = await Promise.all(
    [libraryIn(run), written(), original].map((platform) => simulateAlltoall(platform, ONE_EACH, 2e5)),
  );
  assertClose(t, ['compiled', 'xml'], alltoalls.slice(0, 2), [alltoalls[2], alltoalls[2]], 0.1);

  // A recording's hosts keep their leaves, in whatever order it has them.
  const replayedOn = async (...hosts) => {
    const trip = (rank) =>
      (rank === 0 ? ['Send', 'Recv'] : ['Recv', 'Send']).map((call) =>
        event(call, call.toUpperCase(), { peer: 1 - rank, tag: 0, bytes: 1 }),
      );
    const recording = await writeRecording(scratch(t), 2, trip);
    editFile(join(recording, 'recording.json'), (text) =>
      text.replace(/"h(\d)"/g, (_, rank) => `"node-${hosts[rank]}"`),
    );
    return (await replay(recording, run)).simulatedSeconds;
  };
  const wanted = await Promise.all(
    [
      ['node-8', 'node-2'],
      ['node-1', 'node-0'],
    ].map((hosts) => simulateRoundTrips(original, [1], hosts)),
  );
  assertClose(t, ['near', 'far'], [await replayedOn(8, 2), await replayedOn(1, 0)], wanted.flat(), 0.1);

  await json(['fit', run, '--nodes', 19, ...QUIET]);
  t.deepEqual(
    written()
      .match(/(?<=radical=")[^"]*/g)
      .slice(4),
    ['10,11,12,13', '14,15,16,17', '18'],
  );
  const tripOf = async (a, b) => (await simulateRoundTrips(libraryIn(run), [1], [`node-${a}`, `node-${b}`]))[0];
  assertClose(
    t,
    ['near', 'far'],
    [await tripOf(10, 13), await tripOf(13, 14)],
    [await tripOf(0, 5), await tripOf(0, 1)],
    0.001,
  );
});

test('an uplink that is slower than a host slows no message within a leaf, and a third level has its own latency', async (t) => {
  const levels = [
    [0, 1, 2, 3, 0, 1, 2, 3],
    [0, 1, 0, 1, 0, 1, 0, 1],
  ];
  const { args, run, original } = simulatedCluster(t, treeBody({ levels, slower: 1 }, 4e8), Array(8).fill(1), ...QUIET);
  t.deepEqual((await json(args)).platform.tree.levels, levels);
  await assertTrips(
    t,
    libraryIn(run),
    original,
    [
      [0, 4],
      [0, 2],
      [4, 7],
    ],
    [1, 1e6],
    0.1,
  );
});

test('levels that the latency does not show get no switch, unless --topology gives them', async (t) => {
  const { args, run, original } = simulatedCluster(
    t,
    treeBody({ levels: [LEAVES], slower: 0.01 }, 2e9),
    ONE_EACH,
    ...QUIET,
  );
  t.regex((await smpitune(args.toSpliced(1, 0, '--xml'))).stdout, /^Switches: no second one shows/m);
  t.is(readJson(run, 'calibration_result.json').platform.tree, undefined);

  const topology = join(writeFiles(scratch(t), { 'topology.conf': TOPOLOGY }), 'topology.conf');
  const onlyXml = { report: false, validate: false, xml: true };
  t.deepEqual((await fit(run, { topology, ...onlyXml })).platform.tree.levels, [LEAVES]);
  const given = await json(args.toSpliced(1, 0, '--force', '--topology', topology));
  t.like(given.model.cluster.switches, { source: 'topology', levels: [LEAVES] });
  assertClose(
    t,
    [2e5],
    [await simulateAlltoall(libraryIn(run), ONE_EACH, 2e5)],
    [await simulateAlltoall(original, ONE_EACH, 2e5)],
    0.1,
  );
  t.deepEqual((await fit(run, onlyXml)).platform.tree, given.platform.tree, 'the run keeps it');

  assertFails(
    t,
    await smpitune(['fit', copyOfFixture(t, 'format-1'), '--topology', topology]),
    2,
    /Calibrate with --cluster/,
  );
  editFile(topology, (text) => text.replace('node-9', 'other'));
  assertFails(t, await smpitune(['fit', run, '--topology', topology]), 2, /no switch has the host "node-9"/);
});

test('a pair that sends both ways as quickly as one way gets no limiter, however slow a ring is', async (t) => {
  const { args, run } = simulatedCluster(t, cluster('bw="1GBps" lat="5us"', 4), [1, 1, 1, 1], ...ONLY_XML);
  await json(args);
  const slower = (text) => text.replace(/^((?:[^,]*,){3})([^,\n]*)/gm, (_, start, seconds) => start + 1.8 * seconds);
  for (const name of ['Shift', 'Exchange']) editFile(join(run, `calibration_${name}.csv`), slower);
  t.is((await json(['fit', run, ...QUIET])).platform.limiterBytesPerSecond, null);
  t.notRegex(
    readFileSync(join(run, 'calibration_platform.so'), 'latin1').split('smpitune-tables').at(-1),
    /limiter_link/,
  );
});
