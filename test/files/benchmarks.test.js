// smpitune fit on the tables of OSU, IMB and NetPIPE.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { formulaFor } from '../../dist/settings/formula.js';
import { fit } from '../../dist/tasks/fit.js';
import { codes, scratch } from '../helpers/cli.js';
import { assertClose } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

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
const NETPIPE = rows(
  (size, time) => `${size} ${((8e6 * size) / time / 2 ** 20).toFixed(6)} ${(time / 1e6).toFixed(8)}`,
);
const CSV = `size,duration\n${rows((size, time) => `${size},${time * 2e-6}\n${size},${time * 2e-6}`)}`;
const inLog = (...tables) =>
  `Job 4711 starts on 2 nodes\n12 34\n${tables.join('\nmodule loaded\n')}\nelapsed 17 s\n3 4 5\n`;

const OPTIONS = { eagerThreshold: 32_768, detachedThreshold: 32_768, validate: false };

function fitText(t, text, options = OPTIONS) {
  const folder = writeFiles(scratch(t), { 'table.txt': text });
  return fit(join(folder, 'table.txt'), { ...options, outputDir: join(folder, 'out') });
}

for (const [name, text] of Object.entries({
  osu_latency: OSU,
  'a newer osu_latency': `# OSU MPI Latency Test v7.5\n# Datatype: MPI_CHAR.\n# Size  Avg Latency(us)  P50 Tail Lat(us)\n${osuRows().replaceAll('\n', '  9.99\n')}`,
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

test('asks for the thresholds, and suggests where the table jumps', async (t) => {
  const { remedy } = await t.throwsAsync(fitText(t, OSU, {}), { code: 'no-thresholds' });
  t.regex(
    remedy,
    /jumps between 16384 and 32768 B \(\+57.\d%\)\. .* --eager-threshold 32768 --detached-threshold 32768$/,
  );
});

for (const [name, text, message] of [
  ['a bandwidth table', OSU_BANDWIDTH, /:3: this is the OSU MPI Bandwidth Test: a bandwidth table/],
  ["OSU's collective", OSU_ALLREDUCE, /Allreduce Latency Test: a collective's table/],
  ["IMB's collective", IMB_BCAST, /IMB's Bcast: a collective's table/],
  ["IMB's PingPing", IMB_PINGPING, /IMB's PingPing: not known to be a ping-pong/],
  ['an average with no title', OSU_ALLREDUCE.replace(/.*\n/, ''), /a table with no title/],
  ["NetPIPE's stream", `Streaming in one direction only.\n${NETPIPE}`, /a bandwidth table/],
  ['tables that differ', inLog(OSU, OSU.replace(osuRows(), osuRows(0.2))), /differs from that at .*table.txt:5/],
  ['a damaged time', OSU.replace('2.56', '2.5x'), /:13: the time "2.5x" is not a number/],
  ['a time of 0', OSU.replace('2.56', '0.00'), /:13: the time is 0/],
  ['other text', 'hello\n1 2\n3 4\n', /holds no table of ping-pong times/],
]) {
  test(`refuses ${name}`, (t) => t.throwsAsync(fitText(t, text), { code: 'bad-file', message }));
}
