// What-ifs, where the time goes, and the trace, on made-up recordings whose answers are known.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { max, sum } from 'simple-statistics';
import { groupBy } from '../../dist/base/lists.js';
import { adviceOnScores } from '../../dist/check/replay/gap.js';
import { MOST_SLICES } from '../../dist/check/replay/trace.js';
import { fit, replay } from '../../dist/index.js';
import { hostsNamed, link, zone } from '../helpers/apply.js';
import { assertFails, codes, copyOfFixture, editFile, QUIET, RECORDING, scratch, smpitune } from '../helpers/cli.js';
import { exportPlatform } from '../helpers/cpp.js';
import { event, writeRecording } from '../helpers/recordings.js';
import { assertClose, cluster, platformXml } from '../helpers/simgrid.js';
import { logSizes, PLAIN, runFiles, writeFiles } from '../helpers/synthetic.js';

const NEUTRAL = { 'smpi/bw-factor': '0:1', 'smpi/lat-factor': '0:1', 'network/TCP-gamma': 0 };

const onXml = (t, body = cluster('bw="100MBps" lat="50us"', 16)) => ({
  platform: join(writeFiles(scratch(t), { 'p.xml': platformXml(body, NEUTRAL) }), 'p.xml'),
});
const recorded = (t, ranks, eventsOf, perHost) => writeRecording(scratch(t), ranks, eventsOf, perHost);
const repeated = (times, events) => Array(times).fill(events).flat();
const ratiosOf = ({ whatIf }) => whatIf.map(({ ratio }) => ratio);
const assertAll = (t, actual, expected, tolerance) => assertClose(t, [...expected.keys()], actual, expected, tolerance);

const pingPong = (bytes) => (rank) => {
  const both = [event('Send', 'SEND', { peer: 1 - rank, bytes }), event('Recv', 'RECV', { peer: 1 - rank, bytes })];
  return repeated(10, rank === 0 ? both : both.toReversed());
};

/** On a ring, with or without an Allreduce. */
function haloStep(rank, ranks, computing, { bytes = 1000, reduces = true } = {}) {
  const peers = [1, ranks - 1].map((step) => (rank + step) % ranks);
  return [
    ...peers.map((peer, slot) => event('Irecv', 'RECV', { peer, slot, bytes, computing: slot ? 0 : computing })),
    ...peers.map((peer, slot) => event('Isend', 'SEND', { peer, slot: slot + 2, bytes })),
    event('Waitall', 'WAIT', { list: [0, 1, 2, 3], bytes, seconds: 1e-4 }),
    ...(reduces ? [event('Allreduce', 'ALLREDUCE', { tag: 8, bytes: 8, seconds: 2e-4 })] : []),
  ];
}

async function compiledRun(t) {
  const time = (size) => 2e-3 + size / 5e6;
  const run = writeFiles(scratch(t), runFiles({ sizes: logSizes(40, 2e6), time }));
  await fit(run, { ...PLAIN, nodes: 8, xml: false });
  return run;
}

test('latency and bandwidth scale what they should, on a run, an XML, a library and an exported source', async (t) => {
  const whatIf = ['latency=2', 'bandwidth=0.5', 'latency=1', 'bandwidth = 4, latency = .25'];
  const [short, long] = [await recorded(t, 2, pingPong(1)), await recorded(t, 2, pingPong(2e7))];
  const limited = onXml(t, cluster('bw="1GBps" lat="50us" limiter_link="100MBps"'));
  assertAll(t, ratiosOf(await replay(short, undefined, { ...limited, whatIf })), [2, 1, 1, 0.25], 0.01);
  assertAll(t, ratiosOf(await replay(long, undefined, { ...limited, whatIf })), [1, 2, 1, 0.25], 0.01);

  const run = await compiledRun(t);
  const own = await replay(short, run, { whatIf });
  t.deepEqual(
    own.whatIf.map(({ change }) => change),
    whatIf,
  );
  // The calls' overheads stay.
  t.true(own.whatIf[0].ratio > 1.4 && own.whatIf[0].ratio < 1.99, `${ratiosOf(own)}`);
  assertAll(t, ratiosOf(await replay(long, run, { whatIf })), [1, 2, 1, 0.25], 0.01);
  for (const platform of [join(run, 'run_platform.so'), (await exportPlatform(t, run)).platform.library])
    assertAll(t, ratiosOf(await replay(short, undefined, { platform, whatIf })), ratiosOf(own), 0.01);
});

test('messages within a host stay as they are, whatever its loopback is called', async (t) => {
  const folder = await recorded(t, 2, pingPong(1e5), 2);
  const own = `${hostsNamed('a', 'b')}${link('inner', 'bandwidth="1GBps" latency="9us"')}${link('outer', 'bandwidth="1GBps" latency="9us"')}
<route src="a" dst="a"><link_ctn id="inner"/></route><route src="a" dst="b"><link_ctn id="outer"/></route>`;
  for (const body of [
    zone(own, 'Full'),
    cluster('core="2" bw="1GBps" lat="5us" loopback_bw="2GBps" loopback_lat="1us"'),
  ]) {
    const result = await replay(folder, undefined, { ...onXml(t, body), whatIf: ['latency=9,bandwidth=0.1'] });
    assertAll(t, ratiosOf(result), [1], 1e-6);
  }
});

test('speed=2 halves a program that only computes, and ideal leaves a balanced one its computing', async (t) => {
  const run = await compiledRun(t);
  const computes = await recorded(t, 3, () => [event('Finalize', 'NOTHING', { comm: -1, computing: 0.5 })]);
  assertAll(t, ratiosOf(await replay(computes, run, { whatIf: ['speed=2', 'ideal'] })), [0.5, 1], 1e-6);
  for (const bytes of [1000, 1e6]) {
    const balanced = await recorded(t, 6, (rank) => repeated(10, haloStep(rank, 6, 1e-3, { bytes })));
    const { whatIf } = await replay(balanced, run, { whatIf: ['ideal', 'ideal,speed=4'] });
    assertAll(t, [whatIf[0].simulatedSeconds, whatIf[1].simulatedSeconds], [0.01, 0.0025], 1e-3);
  }
});

test("ideal never beats the slowest rank's computing, and each rank's parts add up", async (t) => {
  const run = await compiledRun(t);
  const steps = fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 4, maxLength: 4 });
  const program = fc.tuple(fc.array(steps, { minLength: 3, maxLength: 8 }), fc.constantFrom(8, 3e4, 3e5), fc.boolean());
  const property = fc.asyncProperty(program, async ([times, bytes, reduces]) => {
    const eventsOf = (rank) =>
      times[rank].flatMap((own) => haloStep(rank, times.length, own * 1e-6, { bytes, reduces }));
    const result = await replay(await recorded(t, times.length, eventsOf), run, { whatIf: ['ideal'] });
    const [ideal] = result.whatIf;
    t.true(ideal.simulatedSeconds >= 0.999_999e-6 * max(times.map(sum)) && ideal.ratio <= 1);
    for (const { spent, simulatedSeconds } of [result, ideal]) {
      const totals = spent.byRank.map((own) => own.computingSeconds + own.transferringSeconds + own.waitingSeconds);
      assertAll(t, [max(totals)], [simulatedSeconds], 1e-6);
      t.true(spent.byRank.every(({ transferringSeconds }) => transferringSeconds > -1e-12));
    }
  });
  await fc.assert(property, { seed: 34, numRuns: 5 });
});

test('the rank that holds the others up is named, though its lateness reaches most of them through others', async (t) => {
  for (const reduces of [true, false]) {
    const eventsOf = (rank) => repeated(30, haloStep(rank, 9, rank === 5 ? 0.01 : 0.002, { reduces }));
    const { spent } = await replay(await recorded(t, 9, eventsOf), undefined, onXml(t));
    t.is(spent.lateRanks.length, 1);
    t.true(spent.lateRanks[0].rank === 5 && spent.lateRanks[0].share > 0.9, JSON.stringify(spent.lateRanks));
    assertAll(t, [spent.byRank[4].waitingSeconds, spent.byRank[5].computingSeconds], [0.24, 0.3], 0.05);
    t.true(spent.byRank[5].waitingSeconds < 0.01);
    t.regex(spent.costliestCalls[0].call, reduces ? /Allreduce/ : /Waitall/);
  }
  const even = await replay(
    await recorded(t, 9, (rank) => repeated(30, haloStep(rank, 9, 0.002))),
    undefined,
    onXml(t),
  );
  t.deepEqual(even.spent.lateRanks, []);
});

test('a send waits for a late receiver only if it blocks', async (t) => {
  for (const [bytes, waiting] of [
    [100, 0],
    [1e6, 0.25],
  ]) {
    const events = [
      event('Send', 'SEND', { peer: 1, bytes }),
      event('Recv', 'RECV', { peer: 0, bytes, computing: 0.25 }),
    ];
    const { spent, whatIf } = await replay(await recorded(t, 2, (rank) => [events[rank]]), undefined, {
      ...onXml(t),
      whatIf: ['ideal'],
    });
    for (const { byRank } of [spent, whatIf[0].spent]) t.true(Math.abs(byRank[0].waitingSeconds - waiting) < 1e-6);
  }
});

test('a bad change, and a trace that would replace a file, are refused before anything runs', async (t) => {
  const cwd = writeFiles(scratch(t), { 'old.json': 'mine' });
  const refusal = (...args) => smpitune(['replay', 'nowhere', 'no-run', ...args], { cwd });
  const bad = [
    '',
    'fast',
    'latency',
    'latency=2ms',
    'speed=0',
    'speed=-1',
    'speed=1e9',
    'latency=1,5',
    'speed=2,speed=3',
  ];
  for (const change of [...bad, 'ideal=1', 'ideal,latency=2'])
    await t.throwsAsync(replay('nowhere', 'no-run', { whatIf: ['ideal', change] }), { message: /^--what-if "/ });
  assertFails(t, await refusal('--what-if', 'lat=2'), 2, /"lat=2" is no change[^]*latency=2,bandwidth=0.5,speed=2/);
  assertFails(t, await refusal('--trace', 'old.json'), 2, /already exists[^]*--trace/);
  assertFails(t, await refusal('--trace', 'x', '-o', './x'), 2, /a file of its own/);
  assertFails(t, await refusal('--launcher', 'smpirun -trace -trace-file x'), 2, /--trace FILE.json/);
  t.deepEqual([readdirSync(cwd), readFileSync(join(cwd, 'old.json'), 'utf8')], [['old.json'], 'mine']);
});

async function traced(t, folder, run, options) {
  const trace = join(scratch(t), 'a trace.json');
  const result = await replay(folder, run, { ...options, trace });
  const { traceEvents, otherData } = JSON.parse(readFileSync(trace, 'utf8'));
  const timelines = [1, 2].map((pid) => traceEvents.filter((one) => one.ph === 'X' && one.pid === pid));
  timelines.forEach((slices, index) => {
    const key = index === 0 ? 'realSeconds' : 'simulatedSeconds';
    const inside = sum(slices.map(({ dur, args }) => args.secondsInCalls ?? dur / 1e6)) / result.ranks;
    assertAll(t, [max(slices.map(({ ts, dur }) => ts + dur)) / 1e6], [result[key]], 1e-5);
    assertAll(t, [inside], [sum(result.calls.map((call) => call[key]))], 1e-3);
    t.is(sum(slices.map(({ args }) => args.calls)), sum(result.calls.map(({ count }) => count)));
    const tracks = [...groupBy(slices, ({ tid }) => tid).values()];
    t.is(tracks.length, result.ranks);
    t.true(tracks.every((own) => own.slice(1).every(({ ts }, place) => ts > own[place].ts + own[place].dur - 1e-4)));
  });
  return { result, otherData, slices: timelines[1] };
}

test("the trace has every call on both timelines, with the replay's totals", async (t) => {
  const { result, otherData, slices } = await traced(t, RECORDING, copyOfFixture(t, 'format-1-patterns'));
  t.false(result.trace.isMerged || otherData.merged);
  const namesIn = (some, key) => [...new Set(some.map((one) => one[key]))].sort();
  t.deepEqual(namesIn(slices, 'name'), namesIn(result.calls, 'call'));
});

test('a long trace merges its short calls and says so, and names stay text', async (t) => {
  const name = '"</script>\\\n';
  const short = repeated(MOST_SLICES / 4, [event('Wtime', 'NOTHING', { computing: 1e-6 }), event('Test', 'NOTHING')]);
  const eventsOf = (rank) => [...short, event(name, 'BARRIER', { computing: rank, seconds: 1.5 - rank })];
  const { result, otherData, slices } = await traced(t, await recorded(t, 2, eventsOf), undefined, onXml(t));
  t.true(result.trace.isMerged && /short calls/.test(otherData.merged) && slices.length < MOST_SLICES / 10);
  t.like(slices.find((one) => one.name === `MPI_${name}`).args, { calls: 1 });
});

test('the answer fits one screen, names its run, and counts the calls of an average rank', async (t) => {
  const [run, folder] = [
    await compiledRun(t),
    await recorded(t, 4, (rank) => repeated(7, haloStep(rank, 4, rank * 1e-3))),
  ];
  const changes = ['latency=2,bandwidth=0.5', 'speed=2', 'ideal'].flatMap((change) => ['--what-if', change]);
  const { stdout } = await smpitune(['replay', folder, run, ...changes]);
  t.regex(stdout, /^Real .*\n\nWhat if +Time +Ratio +Computing +Transferring +Waiting\nunchanged .* 1\.00 /);
  t.regex(stdout, /rank 3 [^]*leave alone the calls'\s+own\s+overheads/);
  t.true(stdout.split('\n').length <= 24, stdout);
  t.regex((await smpitune(['replay', folder, run])).stdout, /^MPI_Allreduce +4 B to 16 B +7 [^]*a late partner/m);
  const { replayedOn, simgridVersion } = await replay(folder, run);
  t.true(replayedOn === run && /^SimGrid \d+\.\d+$/.test(simgridVersion));
});

test('an edit is compared with the unchanged simulation, and one to the speed is said to do nothing', async (t) => {
  const [run, folder] = [copyOfFixture(t, 'format-1-tree'), await recorded(t, 2, pingPong(2e7))];
  await smpitune(['fit', run, ...QUIET]);
  const before = await replay(folder, run, { xml: true });
  editFile(join(run, 'calibration_platform.xml'), (xml) =>
    xml.replace(/ (bw|bandwidth|limiter_link)="([\d.e+]+)/g, (_, name, rate) => ` ${name}="${2 * rate}`),
  );
  const { stdout } = await smpitune(['replay', folder, run, '--xml']);
  t.regex(
    stdout,
    /^That is without the edit to the platform\. With it: .*, which is 0\.50 times that simulated time\.$/m,
  );
  t.notRegex(stdout, /speed/);
  editFile(join(run, 'calibration_platform.xml'), (xml) => xml.replace(/ speed="[^"]*"/g, ' speed="77Gf"'));
  const after = await replay(folder, run, { xml: true });
  t.is(after.uneditedSeconds, before.simulatedSeconds);
  t.regex(after.warnings.find(({ code }) => code === 'edit-ignored').remedy, /--what-if speed=2/);
});

test('a call that is far off is put down to the calibration only where that scored it badly too', (t) => {
  const advice = (call, simulatedSeconds, pattern, typical) =>
    codes({
      warnings: adviceOnScores(
        { realSeconds: 2, calls: [{ call, realSeconds: 1, simulatedSeconds }] },
        { validation: { patterns: [{ pattern, typical }] } },
      ),
    });
  t.deepEqual(advice('MPI_Ialltoallv', 0.5, 'Alltoall', 0.4), ['scored-badly']);
  t.deepEqual(advice('MPI_Waitall', 1.5, 'Halo', 0.4), ['scored-badly']);
  t.deepEqual(advice('MPI_Reduce_scatter_block', 1.5, 'ReduceScatter', 0.4), ['scored-badly']);
  t.deepEqual(advice('MPI_Alltoall', 0.5, 'Alltoall', 0.05), []);
  t.deepEqual(advice('MPI_Alltoall', 0.95, 'Alltoall', 0.4), []);
  t.deepEqual(advice('MPI_Allreduce', 0.5, 'Reduce', 0.4), []);
});

test("running ahead of SimGrid's clock changes no time", async (t) => {
  const run = await compiledRun(t);
  const eventsOf = (rank) =>
    [8, 3e3, 3e4, 3e5, 8].flatMap((bytes, step) =>
      haloStep(rank, 7, 1e-4 * ((rank * 5 + step * 3) % 11), { bytes }).map((one) => ({ computing: 3e-5, ...one })),
    );
  const folder = await recorded(t, 7, eventsOf);
  // With an algorithm of the user's, which this program never calls, no rank runs ahead.
  const [ahead, inStep] = [
    await replay(folder, run),
    await replay(folder, run, { launcher: 'smpirun --cfg=smpi/gather:ompi' }),
  ];
  const timesOf = ({ simulatedSeconds, spent }) => [simulatedSeconds, spent.waitingSeconds, spent.transferringSeconds];
  assertAll(t, timesOf(ahead), timesOf(inStep), 1e-4);
});
