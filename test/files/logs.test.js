// The readers of logs on whole hosts.
import test from 'ava';
import fc from 'fast-check';
import { parseLog } from '../../dist/files/foreign/log-timings.js';
import { layoutTimingsIn } from '../../dist/fit/layouts.js';
import { imbLog, osuLog, pingPongLog, SIZES } from '../helpers/logs.js';

const time = (size) => 10 + size / 100;
const ALLTOALL = ['Alltoall', 8, time];
const LATENCY = '# Size       Avg Latency(us)';

function read(text, hosts = 2, ranksPerHost = 4) {
  const warnings = [];
  return { ...parseLog({ name: 'log', text }, { hosts, ranksPerHost }, false, (one) => warnings.push(one)), warnings };
}

const microsecondsIn = ({ rows }) => rows.map(({ seconds }) => Number((1e6 * seconds).toPrecision(3)));
const EXPECTED = SIZES.map((size) => Number(time(size).toPrecision(3)));

for (const [name, text, expected, layout = []] of [
  ["IMB's collective", imbLog([ALLTOALL]), { pattern: 'Alltoall', method: { figure: 'slowest', hasBarrier: true } }],
  ['-sync 0', imbLog([ALLTOALL], { flags: '-sync 0 Alltoall' }), { method: { hasBarrier: false } }],
  [
    'an old Bcast',
    imbLog([['Bcast', 8, time]], { version: '4.1 Update 1' }),
    { method: { hasBarrier: false, rootMoves: true } },
  ],
  ['a current Bcast', imbLog([['Bcast', 8, time]]), { method: { hasBarrier: true, rootMoves: false } }],
  [
    '-root_shift',
    imbLog([['Reduce', 8, time]], { flags: '-root_shift on' }),
    { method: { rootMoves: true, itemBytes: 4 } },
  ],
  ['Sendrecv', imbLog([['Sendrecv', 8, time]]), { pattern: 'Sendrecv', method: { hasBarrier: false } }],
  ['Exchange', imbLog([['Exchange', 8, time]]), { pattern: 'Halo' }],
  ["the job's first ranks", imbLog([['Gatherv', 2, time, 6]]), { pattern: 'Gatherv', ranks: 2, perHost: 2 }],
  [
    "OSU's collective",
    osuLog('Broadcast Latency Test v5.3', LATENCY, (size) => [time(size)]),
    { title: 'osu_bcast', ranks: 8, method: { figure: 'mean' } },
  ],
  [
    "OSU 7's in full",
    osuLog(
      'Allreduce Latency Test v7.4',
      `# Datatype: MPI_CHAR.\n${LATENCY}   Min Latency(us)   Max Latency(us)  Iterations`,
      (size) => [time(size), 1, 9e3, 100],
    ),
    { pattern: 'Allreduce', method: { itemBytes: 1 } },
  ],
  [
    'osu_bw',
    osuLog('Bandwidth Test v5.6.3', '# Size      Bandwidth (MB/s)', (size) => [(64 * size) / time(size)]),
    { pattern: 'Window', method: { figure: 'first', window: 64 } },
    [2, 1],
  ],
  [
    'osu_bibw',
    osuLog('Bi-Directional Bandwidth Test v7.4', '# Size      Bandwidth (MB/s)', (size) => [(128 * size) / time(size)]),
    { pattern: 'WindowBothWays' },
    [2, 1],
  ],
  ...[
    ['5.6.3', { figure: 'senders', hasBarrier: false }],
    ['5.9', { figure: 'first', hasBarrier: true }],
    ['7.4', { figure: 'senders', hasBarrier: true }],
  ].map(([version, method]) => [
    `osu_mbw_mr ${version}`,
    osuLog(
      `Multiple Bandwidth / Message Rate Test v${version}`,
      '# [ pairs: 4 ] [ window size: 16 ]\n# Size   MB/s   Messages/s',
      (size) => [(64 * size) / time(size), 64e6 / time(size)],
    ),
    { pattern: 'Window', ranks: 8, method: { ...method, window: 16 } },
  ]),
]) {
  test(`reads ${name}`, (t) => {
    const { tables, warnings } = read(text, ...layout);
    t.like(tables, [expected]);
    t.deepEqual([tables.map(microsecondsIn), warnings], [[EXPECTED], []]);
  });
}

test("Reduce_scatter's size is the whole vector's, whichever the version prints", (t) => {
  const sizeIn = (version) => read(imbLog([['Reduce_scatter', 8, time]], { version })).tables[0].rows[0].sizeBytes;
  t.deepEqual(['2018', '2019', '2019 Update 1', '2021.3'].map(sizeIn), [8, 8, 64, 64]);
});

test('a barrier has no size', (t) => {
  for (const text of [
    imbLog([['Barrier', 8, time]]),
    '# OSU MPI Barrier Latency Test v5.3\n# Avg Latency(us)\n   10.00\n',
  ])
    t.like(read(text).tables, [{ pattern: 'Barrier', method: { hasBarrier: false }, rows: [{ sizeBytes: 0 }] }]);
});

test('rows that give no timing are counted with their reason, and tables that are not used are named', (t) => {
  const text = imbLog([ALLTOALL, ['Uniband', 8, time], ['Multi-Bcast', 8, time]], { sizes: [0, ...SIZES, 1e6, 2e6] })
    .replace(/1000000 .*/, '1000000 out-of-mem.; needed X=   1.005 GB')
    .replace(/(2000000 +20) .*/, '$1');
  const { tables, leftOut, warnings } = read(pingPongLog(time) + text);
  t.deepEqual(tables.map(microsecondsIn), [EXPECTED]);
  t.deepEqual(
    leftOut.map(({ reason, rows }) => `${rows} ${reason}`),
    ['1 a collective of 0 bytes times nothing', '1 the benchmark gave up on the size', '1 the row is damaged'],
  );
  t.regex(
    warnings.map(({ message }) => message).join('\n'),
    /no whole row[^]*Latency Test is not used: a ping-pong[^]*Uniband is not used[^]*several groups/,
  );
});

for (const [name, text, message] of [
  [
    'too many ranks',
    imbLog([['Alltoall', 16, time]]),
    /log:\d+: IMB Alltoall ran in a job of 16 ranks, and --on 2x4 has 8/,
  ],
  ['too few', osuLog('Bandwidth Test', '# Size Bandwidth (MB/s)', () => [1]), /job of 2 ranks/],
  [
    'GPU buffers',
    osuLog('Allreduce Latency Test', LATENCY, () => [1]).replace('MPI', 'MPI-CUDA'),
    /buffers are on GPUs/,
  ],
  ["IMB's GPU buffers", imbLog([ALLTOALL], { flags: '-mem_alloc_type device' }), /buffers are on GPUs/],
  ['-map', imbLog([ALLTOALL], { flags: '-map 4x2 Alltoall' }), /another order/],
  ['other text', 'Job 12 has ended\n', /holds no table/],
]) {
  test(`refuses ${name}`, (t) => void t.throws(() => read(text), { code: 'bad-file', message }));
}

test("a job's other output and a launcher's prefixes change no timing", (t) => {
  const lines = imbLog([ALLTOALL, ['Sendrecv', 8, time]]).split('\n');
  const stray = fc.constantFrom(
    'UCX WARN 12 things',
    '',
    '17 files were copied',
    '2026-01-05 12:00 job ends',
    'real 0m3.2s',
  );
  const property = fc.property(
    fc.array(fc.tuple(fc.nat(lines.length), stray)),
    fc.constantFrom('', '0: ', '[1,0]<stdout>:'),
    (strays, prefix) => {
      const mixed = strays.reduce((some, [place, line]) => some.toSpliced(place, 0, line), lines);
      t.deepEqual(read(mixed.map((line) => prefix + line).join('\r\n')).tables.map(microsecondsIn), [
        EXPECTED,
        EXPECTED,
      ]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('repeated logs of one case give its spread', (t) => {
  const [{ points }, ...more] = layoutTimingsIn(
    [100, 400].map((microseconds) => read(imbLog([['Alltoall', 8, () => microseconds]]))),
  );
  t.deepEqual([more, points[0].seconds.toPrecision(3), points[0].noise], [[], '0.000200', 3]);
});
