import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { predict } from '../../../dist/fit/line.js';
import { overheadAt, parseSteps } from '../../../dist/platform/settings/syntax.js';
import { execa } from 'execa';
import { PAIR_PATTERNS, PATTERNS } from '../../../dist/base/experiments/table.js';
import { formatPlatform } from '../../../dist/platform/xml/write.js';
import { PLAIN_PLATFORM } from '../../../dist/base/schema/platform.js';
import { formulaFor, patternFormulaFor } from '../../../dist/platform/classic/formula.js';
import { FITTED_PATTERNS } from '../../../dist/platform/classic/pattern-times.js';
import { fit } from '../../../dist/tasks/fit.js';
import { codes, json, scratch, smpitune, useOwnCache } from '../../helpers/cli.js';
import { assertClose, cluster, platformXml, simulatePatterns, smpirunArgs } from '../../helpers/simgrid.js';
import { oneWay, patternFiles, PLAIN, runFiles, writeFiles } from '../../helpers/synthetic.js';

useOwnCache();

const SIZES = [1, 8, 300, 5000, 19_999, 20_000, 60_000, 149_999, 150_000, 800_000];

const KNOWN = {
  'smpi/async-small-thresh': 20_000,
  'smpi/send-is-detached-thresh': 150_000,
  'smpi/os': '0:2e-6:1e-10;1420:4e-6:9e-11;20000:3e-5:2e-10',
  'smpi/or': '0:3e-6:3e-10;1420:8e-6:2.5e-10',
  'smpi/ois': '0:1e-6:1e-10;20000:4e-6:0',
  'smpi/bw-factor': '0:0.3;1420:0.8;9000:0.6;150000:0.9',
  'smpi/lat-factor': '0:1;1420:2.1;9000:1.7;150000:2.6',
};

const CLOSED_LOOP = ['calibrate', '--quick', '--budget', 600, '-n', 4, '--seed', 1, '--no-report', '--xml'];

const closes = test.macro(async (t, attributes, settings) => {
  const original = platformXml(cluster(attributes), settings);
  const { validation, platform, uncalibrated } = await json([
    ...CLOSED_LOOP,
    '-d',
    scratch(t),
    ...smpirunArgs(t, original),
  ]);
  t.deepEqual(
    validation.patterns.map(({ pattern }) => pattern),
    PAIR_PATTERNS.filter((name) => PATTERNS[name].group !== 'self'),
  );
  const misses = validation.patterns.flatMap(({ pattern, predictions }) =>
    predictions.flatMap(({ sizeBytes, predictedSeconds, measuredSeconds }) =>
      Math.abs(predictedSeconds / measuredSeconds - 1) <= 0.05
        ? []
        : `${pattern} ${sizeBytes} ${predictedSeconds / measuredSeconds}`,
    ),
  );
  t.deepEqual(misses, []);
  t.is(platform.limiterBytesPerSecond !== null, attributes.includes('limiter'));
  t.regex(uncalibrated[0].message, /as fast as the machine that simulates/);
});

test(
  'the loop closes on every pattern, with a limiter',
  closes,
  'bw="1.25GBps" lat="12us" limiter_link="1.8GBps"',
  KNOWN,
);
test('and with none, and quick links', closes, 'bw="10GBps" lat="1us"', {
  'smpi/async-small-thresh': 8192,
  'smpi/send-is-detached-thresh': 8192,
  'smpi/os': '0:4e-7:5e-11',
  'smpi/or': '0:2e-7:1e-10',
  'smpi/ois': '0:6e-7:2e-11;8191:3e-7:0',
  'smpi/bw-factor': '0:0.5;8207:0.95',
  'smpi/lat-factor': '0:1;8207:3',
});

test('calls that take no time, as with the defaults of SimGrid, leave the time on the wire', async (t) => {
  const { validation, settings, model } = await json([...CLOSED_LOOP, '-M', 1e5, '-d', scratch(t), ...smpirunArgs(t)]);
  for (const wanted of ['exchanges', 'streams'])
    t.true(validation.summary.find(({ group }) => group === wanted).typical < 0.05, wanted);
  for (const name of ['smpi/os', 'smpi/or', 'smpi/ois']) {
    for (const size of [1, 1000, 60_000])
      t.true(
        overheadAt(parseSteps(settings[name]), size) < 0.05 * predict(model.curves.roundTrip.segments, size),
        `${name} at ${size}`,
      );
  }
});

for (const limiter of [null, 1.6e9]) {
  test(`the patterns' formulas agree with SimGrid, with ${limiter ?? 'no'} limiter`, async (t) => {
    const route = { bytesPerSecond: 1.25e9, latencySeconds: 24e-6 };
    // As in the settings that we write, an empty message has no overhead: SimGrid's versions differ on any other.
    const written = (name, value) => (/^smpi\/o/.test(name) ? `0:0:1e-6;1${value.slice(1)}` : String(value));
    const settings = Object.fromEntries(Object.entries(KNOWN).map(([name, value]) => [name, written(name, value)]));
    const platform = formatPlatform(route, settings, { ...PLAIN_PLATFORM, limiterBytesPerSecond: limiter });
    const simulated = await simulatePatterns(platform, FITTED_PATTERNS, SIZES);
    const formula = patternFormulaFor(settings, route, limiter);
    for (const name of FITTED_PATTERNS) {
      assertClose(
        t,
        SIZES,
        SIZES.map((sizeBytes) => formula(name, { sizeBytes })),
        simulated[name],
        0.02,
        name,
      );
    }
  });
}

test('without patterns, no stream beats the link', async (t) => {
  const run = writeFiles(scratch(t), runFiles({ overhead: 0.95 }));
  const { route } = await fit(run, PLAIN);
  const sizes = [1000, 8000, 30_000, 60_000, 1e6];
  const streams = await simulatePatterns(
    readFileSync(join(run, 'run_platform.xml'), 'utf8'),
    ['IsendStream', 'SendStream'],
    sizes,
  );
  for (const times of Object.values(streams)) {
    t.deepEqual(
      sizes.filter((size, index) => (16 * size) / times[index] > 1.05 * route.bytesPerSecond),
      [],
    );
  }
});

const BUSY = `#include <mpi.h>
#include <stdio.h>
#include <time.h>
int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const double start = MPI_Wtime();
  const clock_t begun = clock();
  while (clock() - begun < CLOCKS_PER_SEC / 5) continue;
  printf("took %g\\n", MPI_Wtime() - start);
  return MPI_Finalize();
}`;

test('computing takes its own time on the platform, and half of it with the flag of a machine half as fast', async (t) => {
  const cwd = writeFiles(scratch(t), { ...runFiles(), 'busy.c': BUSY });
  await fit(cwd, PLAIN);
  await execa('smpicc', ['busy.c', '-o', 'busy'], { cwd });
  const simulate = async (...flags) => {
    const { stdout } = await execa('smpirun', ['-np', '1', '-platform', 'run_platform.xml', ...flags, './busy'], {
      cwd,
    });
    return Number(/took (\S+)/.exec(stdout)[1]);
  };
  // The program counts processor time, as SimGrid does, so the machine's load does not show.
  assertClose(t, [1, 0.5], [await simulate(), await simulate('--cfg=smpi/host-speed:0.5Gf')], [0.2, 0.1], 0.1);
  t.regex((await smpitune(['speed'])).stdout, /^--cfg=smpi\/host-speed:[\d.]+Gf$/);
});

/** As over TCP: the two calls overlap, and together last longer than the one-way time. */
test('a sender that takes most of the one-way time gets it in os, and ois is its own time', async (t) => {
  const oneWays = { Exchange: 1.3, TwoWayStream: 3.7, IsendStream: 11.5, SendStream: 11.5 };
  for (const more of [{}, { SendBurst: 2.4 }]) {
    const files = { ...runFiles({ overhead: 0.6 }), ...patternFiles({ ...oneWays, ...more }) };
    files['run_Isend.csv'] = files['run_Recv.csv'].replaceAll('Recv', 'Isend');
    const { settings, route, validation } = await fit(writeFiles(scratch(t), files), PLAIN);
    const [formula, sizes] = [formulaFor(settings, route), [8, 500, 5000]];
    for (const call of ['send', 'isend'])
      assertClose(
        t,
        sizes,
        sizes.map((size) => formula(call, size)),
        sizes.map((size) => 0.6 * oneWay(size)),
        0.3,
        call,
      );
    t.true(formula('recv', 8) > 0.1 * oneWay(8));
    t.is(validation.summary[1].group, 'calls');
  }
});

test('a rank computes during a transfer, with patterns that no setting explains and with none', async (t) => {
  const time = (size) => 1e-5 + size / 6e6;
  const files = runFiles({ time, overhead: 0.01 });
  for (const patterns of [
    {},
    patternFiles({ Exchange: 2.5, TwoWayStream: 10, IsendStream: 32, SendStream: 32 }, time),
  ]) {
    const run = writeFiles(scratch(t), { ...files, ...patterns });
    const result = await fit(run, PLAIN);
    const formula = formulaFor(result.settings, result.route);
    t.true([1000, 30_000, 1e6].every((size) => formula('isend', size) < 0.02 * time(size)));
    t.is(codes(result).includes('poor-fit'), 'run_Exchange.csv' in patterns);
  }
});
