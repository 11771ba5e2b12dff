// smpitune fit on the tables of OSU, IMB and NetPIPE.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { parseBenchmark } from '../../dist/files/foreign/benchmark.js';
import { formulaFor } from '../../dist/platform/classic/formula.js';
import { fit } from '../../dist/tasks/fit.js';
import { codes, scratch } from '../helpers/cli.js';
import { assertClose } from '../helpers/simgrid.js';
import { runFiles, writeFiles } from '../helpers/synthetic.js';

const SIZES = Array.from({ length: 23 }, (_, power) => 2 ** power);
const microseconds = (size) => (size < 32_768 ? 2.3 : 8.3) + size / 4000;
const rows = (format, factor = 1) => SIZES.map((size) => `${format(size, factor * microseconds(size))}\n`).join('');
const osuRows = (factor) => rows((size, time) => `${String(size).padEnd(10)}${time.toFixed(2).padStart(18)}`, factor);
const imbRows = (factor) => rows((size, time) => `${size} 1000 ${time.toFixed(2)} ${(size / time).toFixed(2)}`, factor);

const OSU = `# OSU MPI Latency Test v5.8\n# Size          Latency (us)\n${osuRows()}`;
const IMB = `# Benchmarking PingPong\n# #processes = 2\n#---\n  #bytes #repetitions  t[usec]  Mbytes/sec\n${imbRows()}`;
const OSU_BANDWIDTH = `# OSU MPI Bandwidth Test v7.3\n# Size      Bandwidth (MB/s)\n${osuRows(7)}`;
const OSU_ALLREDUCE = `# OSU MPI Allreduce Latency Test v7.3\n# Size       Avg Latency(us)\n${osuRows(3)}`;
const IMB_PINGPING = `# Benchmarking PingPing\n  #bytes #repetitions  t[usec]  Mbytes/sec\n${imbRows(1.6)}`;
const IMB_BCAST = `# Benchmarking Bcast\n #bytes #repetitions t_min[usec] t_max[usec] t_avg[usec]\n${rows((size) => `${size} 9 1.00 2.00 1.50`)}`;
/** Its small rows have figures that agree as NetPIPE 5's do. */
const OSU_FULL_BCAST = `# OSU MPI Broadcast Latency Test v7.2\n# Size  Avg Latency(us)  Min Latency(us)  Max Latency(us)  Iterations\n${rows(
  (size) => `${size} ${[1, 0.9, 1.1].map((share) => (share * Math.max(0.01, size / 12_500)).toFixed(2)).join(' ')} 100`,
)}`;
const NETPIPE = rows(
  (size, time) => `${size} ${((8e6 * size) / time / 2 ** 20).toFixed(6)} ${(time / 1e6).toFixed(8)}`,
);
const CSV = `size,duration\n${rows((size, time) => `${size},${time * 2e-6}\n${size},${time * 2e-6}`)}`;
const inLog = (...tables) =>
  `Job 4711 starts on 2 nodes\n12 34\n${tables.join('\nmodule loaded\n')}\nelapsed 17 s\n3 4 5\n`;

const OPTIONS = { eagerThreshold: 32_768, detachedThreshold: 32_768, validate: false, xml: true };

function fitText(t, text, options = OPTIONS) {
  const folder = writeFiles(scratch(t), { 'table.txt': text });
  return fit(join(folder, 'table.txt'), { ...options, outputDir: join(folder, 'out') });
}

for (const [name, text] of Object.entries({
  osu_latency: OSU,
  'a newer osu_latency': `# OSU MPI Latency Test v7.5\n# Datatype: MPI_CHAR.\n# Size  Avg Latency(us)  P50 Tail Lat(us)\n${osuRows().replaceAll('\n', '  9.99\n')}`,
  'tails whose figures agree as if they were rates': `# OSU MPI Latency Test v7.5\n# Size  Avg Latency(us)  P50 Tail Lat(us)  P90 Tail Lat(us)  P99 Tail Lat(us)\n${rows(
    (size, time) =>
      `${size} ${[time, 0.9 * time, 2 * time, (8e-3 * size) / time].map((some) => some.toFixed(2)).join(' ')}`,
  )}`,
  'an average that is not the second column': `# OSU MPI Latency Test\n# Size  Min Latency(us)  Avg Latency(us)\n${rows((size, time) => `${size} 0.50 ${time.toFixed(2)}`)}`,
  'a header in nanoseconds': `# OSU MPI Latency Test\n# Size  Latency (ns)\n${osuRows(1000)}`,
  'a ping-pong before a full broadcast': OSU + OSU_FULL_BCAST,
  "mpi4py's own benchmark": `# MPI PingPong Test\n# Size [B]  Bandwidth [MB/s] | Time Mean [s] ± StdDev [s]  Samples\n${rows(
    (size, time) => `${size} ${(size / time).toFixed(2)} | ${(time / 1e6).toExponential(7)} ± 3.1000e-08 100`,
  )}`,
  'IMB as a CSV under its command and some notes': `srun IMB-MPI1 PingPong\nrack 4\nafter the upgrade\n#bytes,#repetitions,t[usec],Mbytes/sec\n${imbRows().replaceAll(' ', ',')}`,
  IMB: `${IMB}8388608 time-out.; Time limit is over\n`,
  NetPIPE: NETPIPE,
  "NetPIPE's progress": rows(
    (size, time) => `  7: ${size} bytes  100 times -->  1.00 Mbps in  ${time.toFixed(2)} usec`,
  ),
  'a CSV': CSV,
  'a CSV in microseconds, with semicolons': `size;duration\nB;µs\n${rows((size, time) => `${size};${String(2 * time).replace('.', ',')};`)}`,
  "OSU's tables in a log": inLog(OSU_BANDWIDTH, OSU, OSU_ALLREDUCE),
  "IMB's tables in a log": inLog(IMB_BCAST, IMB, IMB_PINGPING),
  'NetPIPE in a log': inLog(OSU_BANDWIDTH, NETPIPE),
  'a CSV in a log': inLog(OSU_ALLREDUCE, CSV),
  'two tables that agree': inLog(OSU, IMB),
  "srun's labels and a stray line": OSU.replace(/^/gm, '0: ').replace('0: 64 ', 'UCX WARN  12 things\n0: 64 '),
  "Open MPI's tags and CRLF": IMB.replace(/^(?=.)/gm, '[1,0]<stdout>:').replaceAll('\n', '\r\n'),
  'a row with a note': OSU.replace(/^4194304.*/m, '$&  (swapping?)'),
  'a table that a long message interrupts': OSU.replace('\n64 ', `\n${'a warning\n'.repeat(30)}64 `),
  'a CSV with a stray line': CSV.replace('0.0000046005', '46005e-10').replace(
    '\n64,',
    '\n[node7] link 2 is flapping\n64,',
  ),
  "IMB's ranks that wait": IMB.replace('#---', '# ( 62 additional processes waiting in MPI_Barrier)'),
  'IMB with -multi': IMB.replace('t[usec]', 't_min[usec] t_max[usec] t_avg[usec]').replaceAll(
    ' 1000 ',
    ' 1000 0.10 99999.00 ',
  ),
  'IMB with -multi, by groups': IMB.replace('#bytes', 'Group #bytes').replace(/^\d/gm, '0 $&'),
  'IMB as a CSV under a title of its own': `PingPong between two nodes\n#bytes,#repetitions,t[usec],Mbytes/sec\n${imbRows().replaceAll(' ', ',')}`,
  "IMB's columns in another order": `# Benchmarking PingPong\nt[usec],#repetitions,#bytes\n${rows((size, time) => `${time.toFixed(2)},100,${size}`)}`,
  'OMB-Py': `# OMB Python MPI Latency Test\n# Size (B)  Latency (us)\n${osuRows()}`,
  'NetPIPE 5': rows((size, time) => `${size} ${`${((8e-3 * size) / time).toFixed(3)} `.repeat(3)}${time.toFixed(2)}`),
  "NetPIPE's progress in seconds": rows(
    (size, time) => `  7: ${size} bytes 9 times --> 1.00 Mbps in ${(time / 1e6).toFixed(9)} sec`,
  ),
  'a last row that is cut off': `${OSU}8388608   2`,
})) {
  test(`reads ${name}`, async (t) => {
    const { settings, route, model, uncalibrated, folder } = await fitText(t, text);
    t.deepEqual(
      model.curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes),
      SIZES,
    );
    const formula = formulaFor(settings, route);
    assertClose(
      t,
      SIZES,
      SIZES.map((size) => formula('roundTrip', size)),
      SIZES.map((size) => 2e-6 * microseconds(size)),
      0.005,
    );
    t.deepEqual(
      uncalibrated.map(({ code }) => code),
      ['overheads', 'patterns', 'computing', 'collectives', 'calls', 'cluster', 'same-host'],
    );
    t.notRegex(readFileSync(join(folder, 'table.html'), 'utf8'), /NaN|Infinity|undefined/);
  });
}

test('says that the durations of a CSV are taken as round trips', async (t) => {
  t.true(codes(await fitText(t, CSV)).includes('assumed-round-trip'));
});

test('guesses the thresholds where the table jumps', async (t) => {
  const { warnings } = await fitText(t, OSU, {});
  t.regex(warnings[0].message, /32768 B is a guess: the time jumps by 57.\d% between 16384 and 32768 B/);
});

for (const [name, text, message] of [
  ['a bandwidth table', OSU_BANDWIDTH, /:3: this is the OSU MPI Bandwidth Test: a bandwidth table/],
  ["OSU's collective", OSU_ALLREDUCE, /Allreduce Latency Test: a collective's table/],
  ["OSU's collective in full", OSU_FULL_BCAST, /Broadcast Latency Test: a collective's table/],
  [
    'the output of HPC Challenge',
    'This is the DARPA/DOE HPC Challenge Benchmark version 1.5.0\nAvgPingPongLatency_usec=0.41\n',
    /output of HPC Challenge\. Its ping-pong has two sizes/,
  ],
  [
    'an untitled table under notes that end with another benchmark',
    `PingPong was fine\nnow PingPing\n#bytes #repetitions t[usec] Mbytes/sec\n${imbRows()}`,
    /a table with no title/,
  ],
  ["IMB's collective", IMB_BCAST, /IMB's Bcast: a collective's table/],
  ["IMB's PingPing", IMB_PINGPING, /IMB's PingPing: not known to be a ping-pong/],
  ['an average with no title', OSU_ALLREDUCE.replace(/.*\n/, ''), /a table with no title/],
  ["NetPIPE's stream", `Streaming in one direction only.\n${NETPIPE}`, /a bandwidth table/],
  ['tables that differ', inLog(OSU, OSU.replace(osuRows(), osuRows(0.2))), /differs from that at .*table.txt:5/],
  [
    'tables that differ at large sizes',
    OSU + OSU.replace(/^(\d{6,}) .*/gm, (_, size) => `${size} ${(size / 1000).toFixed(2)}`),
    /differs .* from 128 KiB to 4 MiB/,
  ],
  ['many pairs at once', IMB.replace('= 2', '= 48'), /24 pairs ran at once/],
  ['a derived datatype', OSU.replace('(us)', '(us)  Transmit Size'), /it times a derived datatype/],
  ['a header alone', 'size,duration\n', /has a header and no rows/],
  ['a pointer of Git LFS', 'version https://git-lfs.github.com/spec/v1\nsize 9\n', /Git LFS/],
  ['a damaged time', OSU.replace('2.56', '2.5x'), /:13: the time "2.5x" is not a number/],
  ['a time of 0', OSU.replace('2.56', '0.00'), /:13: the time is 0/],
  ['other text', 'hello\n1 2\n3 4\n', /holds no table of ping-pong times/],
]) {
  test(`refuses ${name}`, (t) => t.throwsAsync(fitText(t, text), { code: 'bad-file', message }));
}

for (const [name, text, remedy] of [
  ["IMB's table with no title", IMB.replace(/.*\n.*\n/, ''), /put the line "# Benchmarking PingPong" above/],
  ['osu_multi_lat', OSU.replace('MPI Latency', 'MPI Multi Latency'), /If it ran on two ranks, remove "Multi"/],
  ['empty durations', 'size,duration\n1,\n2,\n', /Fill in what is empty[^;]*$/],
]) {
  test(`says what to change in ${name}`, async (t) => t.regex((await t.throwsAsync(fitText(t, text))).remedy, remedy));
}

test('no row is dropped without a word that names its line', async (t) => {
  for (const [text, line] of [
    [CSV.replace('\n64,', '\nnote: still going\n64,'), 14],
    [OSU.replace(/^64 .*/m, '64 lost'), 9],
    [`${OSU}2 1.00\n`, 26],
    // Neither may shift a figure into the place of the time.
    [IMB.replace(/^1 1000 .*/m, '1,1000,,0.43'), 5],
    [IMB.replace(/^1 1000 .*/m, '1,"1,500",2.30,0.43'), 5],
    [OSU.replace('\n1024 ', '\n1 024 '), 13],
  ]) {
    const { warnings } = await fitText(t, text);
    t.regex(warnings.find(({ code }) => code === 'skipped-line').message, new RegExp(`table.txt:${line}:`));
  }
});

test('a cache that large messages outgrow is not taken for the threshold', async (t) => {
  const cached = rows((size, time) => `${size} ${(size > 2e6 ? 3 * time : time).toFixed(2)}`);
  t.is((await fitText(t, OSU.replace(osuRows(), cached), {})).thresholds.sendIsDetached, 32_768);
});

test("a run's ping-pong file is fitted by itself, and a zip that Git LFS keeps is called that", async (t) => {
  const folder = writeFiles(scratch(t), { ...runFiles(), 'run.zip': 'version https://git-lfs.github.com/spec/v1\n' });
  const options = { ...OPTIONS, outputDir: join(folder, 'out') };
  t.like(await fit(join(folder, 'run_PingPong.csv'), options), {
    prefix: 'run',
    model: { range: { toBytes: 2 ** 22 } },
  });
  await t.throwsAsync(fit(join(folder, 'run_Recv.csv'), options), { message: /one of a run's files/ });
  await t.throwsAsync(fit(join(folder, 'run.zip'), options), { message: /pointer of Git LFS/ });
});

const NETPIPE_5 = Array.from({ length: 40 }, (_, row) => {
  const [size, microseconds] = [2 ** (row >> 1) * (2 + (row % 2)), 0.3 + 2 ** (row >> 1) / 3000];
  const rate = ((8e-3 * size) / microseconds).toFixed(3);
  // As NetPIPE prints it, the greatest rate of a message below a microsecond is that of a whole one.
  return [size, rate, rate, microseconds < 1 ? (8e-3 * size).toFixed(3) : rate, microseconds.toFixed(2)];
});

test("NetPIPE 5's rows below a microsecond are read", (t) => {
  const text = NETPIPE_5.map((row) => `${row.join('  ')}\n`).join('');
  const rows = parseBenchmark({ name: 'np.out', text }, { warn: t.fail, notice() {} });
  t.deepEqual(
    rows.map(({ sizeBytes, seconds }) => [sizeBytes, (5e5 * seconds).toFixed(2)]),
    NETPIPE_5.map((row) => [row[0], row[4]]),
  );
});

test('whichever rows of a table are damaged, each is read or named', (t) => {
  const tables = [
    ['', NETPIPE_5],
    ['# OSU MPI Latency Test\n# Size Latency (us)\n', NETPIPE_5.map((row) => [row[0], row[4]])],
  ];
  const damages = [
    (row) => row.with(1, `${9 * row[1] + 1}`),
    (row) => row.slice(0, -1),
    (row) => [...row, 7],
    (row) => row.with(1, 'n/a'),
  ];
  const drawn = fc.tuple(
    fc.constantFrom(...tables),
    fc.constantFrom(...damages),
    fc.nat(39),
    fc.integer({ min: 1, max: 30 }),
  );
  const check = ([[head, rows], damage, first, count]) => {
    const text =
      head +
      rows.map((row, index) => `${(index >= first && index < first + count ? damage(row) : row).join(' ')}\n`).join('');
    const said = [];
    let read;
    try {
      read = parseBenchmark({ name: 'f', text }, { warn: ({ message }) => said.push(message), notice() {} });
    } catch (error) {
      return error.code === 'bad-file';
    }
    const isNamed = (index) => said.some((message) => message.startsWith(`f:${index + head.split('\n').length}:`));
    return rows.every(([size], index) => read.some(({ sizeBytes }) => sizeBytes === size) || isNamed(index));
  };
  t.notThrows(() => fc.assert(fc.property(drawn, check), { seed: 1, numRuns: 600 }));
});
