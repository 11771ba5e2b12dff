// The compiled platform's times, in the real SimGrid.
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { mean } from 'simple-statistics';
import { PatternSimulation } from '../../../dist/check/simulator/experiments.js';
import { predict } from '../../../dist/fit/line.js';
import { sustainedRate } from '../../../dist/fit/rate.js';
import { exportRun, fit } from '../../../dist/index.js';
import { runTimings, timingRequest } from '../../../dist/mpi/launch/requests.js';
import { formatPlatform, hostsFor } from '../../../dist/platform/xml/write.js';
import { formulaFor } from '../../../dist/platform/classic/formula.js';
import { buildProgram, copyOfFixture, editFile, scratch } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import {
  assertClose,
  inSimgrid,
  simulatePatterns,
  simulateProgram,
  simulateRoundTrips,
} from '../../helpers/simgrid.js';
import { logSizes, oneWay, patternFiles, PLAIN, runFiles, writeFiles } from '../../helpers/synthetic.js';

const SAME_HOST = ['node-1', 'node-1'];
const withinHost = (size) => (size < 4041 ? 3e-7 + size / 5e9 : 2e-6 + size / 9e9);
const slowLink = (size) => 1e-5 + size / 5e7;

const fitted = (t, files, options) => fit(writeFiles(scratch(t), files), { ...PLAIN, ...options });
const rowsOf = (name, points) => ({
  [`run_${name}.csv`]: points.map(([size, seconds]) => `MPI_${name},${size},1,${seconds}\n`.repeat(5)).join(''),
});

test('the round trip is within 1% of its curve at every size, between hosts and within one', async (t) => {
  const within = await fitted(t, runFiles({ time: withinHost, sizes: [...logSizes(100), 4040, 4041] }), {
    eagerThreshold: 4041,
    detachedThreshold: 4041,
  });
  const sizes = [0, ...logSizes(150), ...[1500, 4041, 8192, 65_536].flatMap((limit) => [limit - 1, limit])];
  for (const files of [
    runFiles(),
    { ...runFiles({ overhead: 0.9 }), ...patternFiles({ Exchange: 1.8, IsendStream: 14 }) },
  ]) {
    const result = await fitted(t, files, { sameHost: within.folder, cores: 2 });
    for (const [{ model }, hosts] of [[result], [within, SAME_HOST]]) {
      const curve = sizes.map((size) => predict(model.curves.roundTrip.segments, size));
      assertClose(t, sizes, await simulateRoundTrips(await compiledOf(result), sizes, hosts), curve, 0.01);
    }
  }
});

test('an exchange pays for a receive that the round trip hides, and a stream for its gaps', async (t) => {
  const [oneWays, sizes] = [{ Exchange: 1.5, IsendStream: 13 }, [8, 500, 5000]];
  const files = { ...runFiles({ overhead: 0.7 }), ...patternFiles(oneWays) };
  files['run_Isend.csv'] = files['run_Recv.csv'].replaceAll('Recv', 'Isend');
  const platform = await compiledOf(await fitted(t, files));
  const simulated = await simulatePatterns(platform, [...Object.keys(oneWays), 'SendExchange'], sizes);
  for (const [name, count] of Object.entries({ ...oneWays, SendExchange: oneWays.Exchange }))
    assertClose(
      t,
      sizes,
      simulated[name],
      sizes.map((size) => count * oneWay(size)),
      0.08,
      name,
    );
});

test('no stream beats the link: without patterns, and with ones that seem to', async (t) => {
  const sizes = [1000, 8000, 30_000, 60_000, 1e6];
  for (const patterns of [{}, patternFiles({ Exchange: 1, IsendStream: 4, SendStream: 4 }, slowLink)]) {
    const result = await fitted(t, { ...runFiles({ time: slowLink, overhead: 0.01 }), ...patterns });
    const streams = await simulatePatterns(await compiledOf(result), ['IsendStream', 'SendStream'], sizes);
    for (const times of Object.values(streams))
      t.deepEqual(
        sizes.filter((size, index) => (16 * size) / times[index] > 5e7),
        [],
      );
  }
});

test('many small messages fill the link into one host, and a backbone', async (t) => {
  const result = await fitted(t, runFiles({ time: slowLink, overhead: 0.01 }), { nodes: 8 });
  const program = await buildProgram(result.folder, 'smpicc', 'traffic.c');
  const rateOf = async (kind, senders, backbone = null) => {
    const platform = await compiledOf({ ...result, platform: { ...result.platform, backbone } });
    const { stdout, stderr } = await simulateProgram(t, platform, hostsFor(Array(8).fill(1)), [
      program,
      kind,
      2000,
      100,
    ]);
    t.regex(stdout, /seconds/, stderr);
    return (senders * 2000 * 100) / Number(/seconds (\S+)/.exec(stdout)[1]);
  };
  const rates = [
    await rateOf('into', 7),
    await rateOf('across', 4),
    await rateOf('across', 4, { bytesPerSecond: 1e8, duplex: false }),
    await rateOf('across', 4, { bytesPerSecond: 1e8, duplex: true }),
  ];
  assertClose(t, ['one host', 'a switch', 'a backbone', 'two halves'], rates, [5e7, 2e8, 1e8, 1e8], 0.05);
});

test('a message is received after its sender has ended', async (t) => {
  const result = await fitted(t, runFiles());
  const source = `#include <mpi.h>
    #include <stdio.h>
    #include <unistd.h>
    int main(int argc, char **argv) {
      int rank;
      MPI_Init(&argc, &argv);
      MPI_Comm_rank(MPI_COMM_WORLD, &rank);
      if (rank == 0) sleep(1), MPI_Recv(&rank, 1, MPI_INT, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE), printf("from %d\\n", rank);
      else MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
      return MPI_Finalize();
    }`;
  writeFiles(result.folder, { 'late.c': source });
  await execa('smpicc', ['late.c', '-o', 'late'], { cwd: result.folder });
  for (const layout of [[1, 1], [2]]) {
    const { stdout } = await simulateProgram(t, await compiledOf(result), hostsFor(layout), [
      join(result.folder, 'late'),
    ]);
    t.is(stdout, 'from 1');
  }
});

test('only blocking messages meet the limiter', async (t) => {
  const result = await fitted(t, runFiles({ time: slowLink, overhead: 0.01 }));
  const exchanges = async (edit) =>
    (await simulatePatterns(await compiledOf(result, edit), ['Exchange'], [8000, 1e6])).Exchange;
  const limited = (xml) => xml.replace(/ limiter_link="[^"]*"/, '').replace('<cluster ', '$&limiter_link="52.5MBps" ');
  assertClose(t, [8000, 1e6], await exchanges(limited), [slowLink(8000), 2 * slowLink(1e6)], 0.06);
});

test("a message to oneself is a copy, with none of the network's overheads", async (t) => {
  const points = [
    [8, 2e-7],
    [2048, 5e-7],
    [2 ** 20, 2e-4],
  ];
  const platform = await compiledOf(await fitted(t, { ...runFiles({ overhead: 0.6 }), ...rowsOf('Self', points) }));
  const sizes = points.map(([size]) => size);
  assertClose(
    t,
    sizes,
    (await simulatePatterns(platform, ['Self'], sizes)).Self,
    points.map(([, seconds]) => seconds),
    0.05,
  );
});

test("a reduction's arithmetic and a message after computing cost what was measured", async (t) => {
  const measured = {
    ...rowsOf('LocalSum', [
      [8, 1e-7],
      [2 ** 20, 3e-4],
    ]),
    ...rowsOf('AfterComputing', [
      [0, 1e-5],
      [64, 2e-5],
      [256, 3e-5],
      [1024, 5e-5],
    ]),
  };
  const timesOf = async (files) => {
    const platform = await compiledOf(await fitted(t, { ...runFiles(), ...files }));
    const { Allreduce } = await simulatePatterns(platform, ['Allreduce'], [2 ** 20]);
    return [...Allreduce, ...(await simulatePatterns(platform, ['Overlap'], [8], { holdSeconds: 256e-6 })).Overlap];
  };
  const [plain, charged] = [await timesOf({}), await timesOf(measured)];
  assertClose(
    t,
    ['sum', 'cold'],
    charged.map((seconds, index) => seconds - plain[index]),
    // Each of the two ranks sums half of the vector.
    [3e-4 / 2, 2e-5],
    0.15,
  );
});

const FLAT_TABLE = logSizes(21, 2 ** 20).map((size) => `${size} ${(3 + Math.min(size, 2 ** 17) / 800).toFixed(2)}`);

for (const [name, files, file = ''] of [
  [
    'a table that ends flat',
    { table: ['# OSU MPI Latency Test', '# Size Latency (us)', ...FLAT_TABLE, ''].join('\n') },
    'table',
  ],
  ['a run whose last sizes were disturbed', runFiles({ noise: 0.1, time: (size) => oneWay(size > 1e6 ? 3e6 : size) })],
]) {
  test(`beyond ${name}, no message beats the best rate that was sustained`, async (t) => {
    const result = await fit(join(writeFiles(scratch(t), files), file), { ...PLAIN, outputDir: scratch(t) });
    const best = Math.max(...result.model.curves.roundTrip.points.map(({ sizeBytes, seconds }) => sizeBytes / seconds));
    const sizes = [result.model.range.toBytes + 100, 2 ** 23, 2 ** 26];
    for (const platform of [formatPlatform(result.route, result.settings, result.platform), await compiledOf(result)]) {
      const trips = await simulateRoundTrips(platform, sizes);
      t.deepEqual(
        sizes.filter((size, index) => size / trips[index] > 1.01 * best),
        [],
      );
    }
  });
}

test("nor with the settings that export takes from an earlier release's result", async (t) => {
  const { folder, route, model } = await fitted(t, runFiles());
  editFile(join(folder, 'run_result.json'), (text) => text.replace(/("smpi\/bw-factor": "[^"]*:)[^:"]+/, '$1150'));
  const { settings } = await exportRun(folder, { format: 'cfg' });
  assertClose(t, [1e9], [formulaFor(settings, route)('roundTrip', 1e9)], [2e9 / sustainedRate(model)], 0.03);
});

test('a halo whose steps are short and long in turn is scored as a long row of them', async (t) => {
  const result = await fit(copyOfFixture(t, 'format-1-collectives'), {
    nodes: 4,
    cores: 2,
    report: false,
    validate: false,
  });
  const [platform, hosts, point] = [await compiledOf(result), hostsFor([2, 2, 2, 2]), { sizeBytes: 8192, scale: 8 }];
  const [row] = await inSimgrid(
    platform,
    (session) => runTimings(session, [timingRequest(['WholeHalo', 8192, 20, 8])]),
    hosts,
  );
  const steps = row.map(({ seconds }) => seconds);
  t.true(Math.max(...steps) > 1.1 * Math.min(...steps));
  const scored = await inSimgrid(
    platform,
    (session) => new PatternSimulation({ WholeHalo: [point] }).run(session),
    hosts,
  );
  assertClose(t, [8192], [scored('WholeHalo', point)], [mean(steps)], 0.01);
});
