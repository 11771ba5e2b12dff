// Replays of made-up recordings: what SimGrid's own calls would get wrong, and what a total can hide.
import { join } from 'node:path';
import test from 'ava';
import { replay } from '../../dist/index.js';
import { headlinesOf } from '../../dist/report/wording/replay.js';
import { codes, scratch, script, smpitune } from '../helpers/cli.js';
import { AS_RECORDED, event, writeRecording } from '../helpers/recordings.js';
import { assertClose, cluster, platformXml } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const SETTINGS = { 'smpi/bcast': 'binomial_tree', 'smpi/allreduce': 'default', 'smpi/barrier': 'ompi' };

async function setUp(t, ranks, eventsOf) {
  const folder = writeFiles(scratch(t), { 'p.xml': platformXml(cluster(undefined, ranks), SETTINGS) });
  return [await writeRecording(folder, ranks, eventsOf), join(folder, 'p.xml')];
}

async function replayed(t, ranks, eventsOf, options) {
  const [folder, platform] = await setUp(t, ranks, eventsOf);
  return replay(folder, undefined, { platform, ...options });
}

const wait = (...list) => event('Wait', 'WAIT', { list });
const blocking = (name, fields) => [event(name, name.toUpperCase(), fields)];
const immediate = (name, fields) => [
  event(`I${name.toLowerCase()}`, name.toUpperCase(), { slot: 0, ...fields }),
  wait(0),
];
const swap = (rank, fields) =>
  event('Sendrecv', 'SENDRECV', { peer: 1 - rank, bytes: 1e6, list: [1 - rank, 0, 1e6], ...fields });

test('no rank leaves an MPI_Ibarrier before one that is late', async (t) => {
  const lateInTurn = (rank) =>
    [0, 1, 2, 1, 2, 0].flatMap((late) => immediate('Barrier', { computing: late === rank ? 0.1 : 0 }));
  assertClose(t, [3], [(await replayed(t, 3, lateInTurn)).simulatedSeconds], [0.6], 0.01);
});

test('on 64 ranks, a non-blocking collective takes the time of the blocking one', async (t) => {
  for (const name of ['Allreduce', 'Bcast']) {
    const secondsOf = async (form) =>
      (await replayed(t, 64, () => form(name, { peer: 0, tag: 8, bytes: 40_000 }))).simulatedSeconds;
    assertClose(t, [name], [await secondsOf(immediate)], [await secondsOf(blocking)], 0.02);
  }
});

test('collectives that ranks start in different orders are replayed, with a warning', async (t) => {
  const crossed = (rank) => [
    event('Comm_dup', 'NEW_COMM', { comm: 2, list: [0, 2] }),
    ...(rank === 0 ? [0, 2] : [2, 0]).map((comm, slot) =>
      event('Iallreduce', 'ALLREDUCE', { comm, slot, tag: 8, bytes: 8 }),
    ),
    wait(0, 1),
  ];
  t.deepEqual(codes(await replayed(t, 2, crossed)), ['linear-collectives']);
});

test('the program is blamed for a deadlock only where it counts on a buffer', async (t) => {
  const message = (name, rank) => event(name, name.toUpperCase(), { peer: 1 - rank, bytes: 1e6 });
  await t.throwsAsync(
    replayed(t, 2, (rank) => [message('Send', rank), message('Recv', rank)]),
    {
      code: 'deadlock',
      message: /the program counts on a send returning/,
    },
  );
  for (const lost of ['Send', 'Recv']) {
    await t.throwsAsync(
      replayed(t, 2, (rank) => [rank === 0 ? message(lost, 0) : event('Finalize', 'NOTHING')]),
      {
        code: 'deadlock',
        message: /no known fault of the program/,
      },
    );
  }
});

test('a call that fails in the replay is named', async (t) => {
  await t.throwsAsync(
    replayed(t, 2, () => [event('Send', 'SEND', { peer: 7 })]),
    {
      code: 'replay-failed',
      message: /MPI_Send gave MPI_ERR_RANK/,
    },
  );
});

test('what is taken at its real duration is said first, and left out of the tolerance', async (t) => {
  const eventsOf = (rank) => [
    swap(rank, { seconds: 0.01 }),
    event('Win_fence', 'NOTHING', { flags: AS_RECORDED, seconds: 0.99 }),
  ];
  const [folder, platform] = await setUp(t, 2, eventsOf);
  const result = await replay(folder, undefined, { platform });
  assertClose(t, ['share'], [result.asRecordedShare], [0.99], 1e-3);
  t.true(result.offBy < 0.01 && result.simulatedOffBy > 3);
  const { exitCode, stdout } = await smpitune(['replay', folder, '--platform', platform, '--tolerance', '10%']);
  t.is(exitCode, 3);
  t.regex(stdout, /^Real .*\n99\.0% of the run is not simulated.* The rest is 0\.1\d times as long/);
});

test('errors that cancel are said in the first lines', async (t) => {
  const lasting = (first, second) =>
    replayed(t, 2, (rank) => [
      swap(rank, { seconds: first }),
      ...blocking('Allreduce', { tag: 8, bytes: 4e6, seconds: second }),
    ]);
  const { calls } = await lasting(1, 1);
  const [first, second] = ['MPI_Sendrecv', 'MPI_Allreduce'].map(
    (name) => calls.find(({ call }) => call === name).simulatedSeconds,
  );
  const [right, swapped] = [await lasting(first, second), await lasting(second, first)];
  t.true(right.offBy < 0.01 && swapped.offBy < 0.01);
  t.is(headlinesOf(right).length, 1);
  t.regex(headlinesOf(swapped)[1], /Errors cancel.*MPI_Sendrecv \(-\d.*too fast.*MPI_Allreduce \(\+\d.*too slow/);
});

test('a replay that takes seconds shows its progress, with the time left', async (t) => {
  const stalling =
    'while IFS= read -r line; do echo "$line"; case $line in @progress*) sleep 2.1; echo @progress 0.25;; esac; done';
  const launcher = script(scratch(t), 'smpirun', `smpirun "$@" | ${stalling}`);
  const [folder, platform] = await setUp(t, 2, (rank) => [swap(rank)]);
  const { stderr } = await smpitune([
    'replay',
    folder,
    '--platform',
    platform,
    '--launcher',
    launcher,
    '--mpicc',
    'smpicc',
  ]);
  t.true(Number(/Replaying: 25%, about (\d+) s left/.exec(stderr)[1]) >= 6);
});
