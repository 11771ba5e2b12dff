// The old tool's load test.
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { median } from 'simple-statistics';
import { formulaFor } from '../../../dist/platform/classic/formula.js';
import { fit } from '../../../dist/tasks/fit.js';
import { codes, json, scratch } from '../../helpers/cli.js';
import { simulateAlltoall } from '../../helpers/cluster.js';
import { HAS_PUBLIC_DATA, PUBLIC_LOAD_TEST, PUBLIC_RUNS } from '../../helpers/public-data.js';
import { assertClose } from '../../helpers/simgrid.js';
import { logSizes, oneWay, PLAIN, runFiles, writeFiles } from '../../helpers/synthetic.js';

const BYTES = 8e6;
const LONE_MILLISECONDS = 7;

/** `steps` gives, for each step, its ranks and the milliseconds of a call. */
function loadFile(operation, steps) {
  const rows = steps.flatMap(([ranks, duration], step) =>
    ranks.flatMap((rank) =>
      [0, 1, 2].map((call) => [rank, `MPI_${operation}`, BYTES, 1000 * step + 100 * call, call === 0 ? 99 : duration]),
    ),
  );
  return `${rows.sort(([a], [b]) => a - b).join('\n')}\n`;
}

/** Eight hosts that take 1.4 times as long when they send and receive, on a backbone that carries this many lone flows. */
function loadTest(capacity) {
  const ranksOfPairs = (pairs) => [0, 1, 2, 3].slice(0, pairs).flatMap((rank) => [rank, rank + 4]);
  const step = (pairs, flows, least) => [ranksOfPairs(pairs), LONE_MILLISECONDS * Math.max(least, flows / capacity)];
  return {
    'load_send.csv': loadFile(
      'Send',
      [1, 2, 3, 4].map((pairs) => step(pairs, pairs, 1)),
    ),
    'load_sendrecv_same.csv': loadFile(
      'Sendrecv',
      [1, 2, 3, 4].map((pairs) => step(pairs, 2 * pairs, 1.4)),
    ),
    'load_sendrecv_diff.csv': loadFile(
      'Sendrecv',
      [2, 4].map((pairs) => step(pairs, 2 * pairs, 1.4)),
    ),
  };
}

for (const capacity of [Infinity, 4.5, 2.2]) {
  test(`a backbone of ${capacity} flows and the limiter come back in an Alltoall`, async (t) => {
    const run = writeFiles(scratch(t), { ...runFiles(), ...loadTest(capacity) });
    const { platform, model } = await fit(run, { ...PLAIN, saturation: run, report: true });
    t.deepEqual([platform.nodes, model.range.toBytes, platform.backbone !== null], [8, BYTES, capacity < 8]);
    const written = readFileSync(join(run, 'run_platform.xml'), 'utf8');
    const expected = (hosts) => 1e-3 * LONE_MILLISECONDS * (hosts - 1) * Math.max(1.4, hosts / capacity);
    const times = [
      await simulateAlltoall(written, [1, 1], BYTES),
      await simulateAlltoall(written, [1, 1, 1, 1, 1, 1], BYTES),
    ];
    assertClose(t, [2, 6], times, [expected(2), expected(6)], 0.1);
  });
}

test('a lone flow that is far slower than the ping-pong gets a warning', async (t) => {
  const run = writeFiles(scratch(t), {
    ...runFiles({ sizes: logSizes(60, BYTES), time: (size) => oneWay(size) / 3 }),
    ...loadTest(4),
  });
  t.true(codes(await fit(run, { ...PLAIN, saturation: run })).includes('loads-disturbed'));
});

test('loads that show no saturation get the true cause', async (t) => {
  const causeWith = async (files) => {
    const run = writeFiles(scratch(t), { ...runFiles(), ...files });
    return (await fit(run, { ...PLAIN, saturation: run })).uncalibrated.find(({ code }) => code === 'cluster').message;
  };
  const short = loadFile('Send', [
    [[0, 2], 0.01],
    [[0, 1, 2, 3], 0.01],
  ]).replaceAll(String(BYTES), '64');
  t.regex(await causeWith({ 'load_send.csv': short }), /messages of 64 B spend too little of their time on the wire/);
  t.regex(await causeWith({ 'load_sendrecv_diff.csv': loadTest(4)['load_sendrecv_diff.csv'] }), /has no lone flow/);
});

test('a damaged or missing load test is refused with its cause', async (t) => {
  const whole = loadTest(4)['load_send.csv'];
  for (const [files, message] of [
    [{}, /holds no load test/],
    [{ 'load_send.csv': whole.replace(/.*\n/, '') }, /rank 0 has 11 rows, and another has 3/],
    [{ 'load_send.csv': whole.replace('MPI_Send', 'MPI_Bcast') }, /load_send.csv:1: "MPI_Bcast" does not belong/],
    [{ 'load_send.csv': `rank,op,bytes,start (s),duration (s)\n${whole}` }, /another unit/],
  ]) {
    const run = writeFiles(scratch(t), { ...runFiles(), ...files });
    await t.throwsAsync(fit(run, { ...PLAIN, saturation: run }), { code: 'bad-file', message });
  }
});

(HAS_PUBLIC_DATA ? test : test.skip)(
  "taurus's pairwise files predict its Alltoall on 8, 10 and 12 nodes within 15%",
  async (t) => {
    const folder = scratch(t);
    for (const name of ['send', 'sendrecv_same', 'sendrecv_diff'])
      symlinkSync(join(PUBLIC_LOAD_TEST, `load_${name}.csv`), join(folder, `load_${name}.csv`));
    const { prefix } = await json([
      'fit',
      PUBLIC_RUNS[0].folder,
      '--saturation',
      folder,
      '-o',
      folder,
      '--no-report',
      '--no-validate',
    ]);
    const platform = readFileSync(join(folder, `${prefix}_platform.xml`), 'utf8');

    const rows = readFileSync(join(PUBLIC_LOAD_TEST, 'load_alltoall.csv'), 'utf8')
      .trim()
      .split('\n')
      .map((row) => row.split(','));
    const ofRankZero = rows.filter(([rank]) => rank === '0').map((row) => row[4] / 1000);
    const [nodes, simulated] = [[8, 10, 12], []];
    for (const count of nodes) simulated.push(await simulateAlltoall(platform, Array(count).fill(1), 4e6));
    assertClose(
      t,
      nodes,
      simulated,
      nodes.map((count) => median(ofRankZero.slice(1.5 * count - 3, 1.5 * count))),
      0.15,
    );
  },
);

test('a disturbed lone flow does not set the rate, and ranks may be written as pandas does', async (t) => {
  const steps = [1, 2, 3].map((pairs) => [
    [0, 1, 2].slice(0, pairs).flatMap((rank) => [rank, rank + 3]),
    (pairs === 1 ? 1.9 : 1) * LONE_MILLISECONDS,
  ]);
  const run = writeFiles(scratch(t), {
    ...runFiles(),
    'load_send.csv': loadFile('Send', steps).replace(/^\d+/gm, '$&.0'),
  });
  const [plain, loaded] = [await fit(run, PLAIN), await fit(run, { ...PLAIN, saturation: run, validate: true })];
  const timeOf = ({ settings, route }, ...what) => formulaFor(settings, route)(...what);
  assertClose(
    t,
    [BYTES, 5e5],
    [timeOf(loaded, 'roundTrip', BYTES), timeOf(loaded, 'isend', 5e5)],
    [2e-3 * LONE_MILLISECONDS, timeOf(plain, 'isend', 5e5)],
    0.01,
  );
  t.true(codes(loaded).includes('loads-disturbed'));
  t.regex(loaded.warnings.find(({ code }) => code === 'poor-fit').remedy, /disturbed/);
});
