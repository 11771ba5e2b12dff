// The verdict asks for trust only where the measured sizes have earned it.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { fit } from '../../dist/index.js';
import { describeTrust } from '../../dist/report/wording/verdict.js';
import { assertFails, codes, copyOfFixture, QUIET, scratch, smpitune, WITHOUT_SIMGRID } from '../helpers/cli.js';
import { PLAIN, runFiles, writeFiles } from '../helpers/synthetic.js';

const POWERS = Array.from({ length: 23 }, (_, power) => 2 ** power);
const straight = (size) => 2 + size / 1e4;

function tableOf(t, sizes, microseconds) {
  const rows = sizes.map((size) => `${size} ${microseconds(size).toFixed(2)}\n`).join('');
  return join(writeFiles(scratch(t), { 'osu.txt': `# OSU MPI Latency Test\n# Size Latency (us)\n${rows}` }), 'osu.txt');
}

/** On these runs SimGrid gives what the formula does. */
async function verdictOn(t, run, more) {
  const options = { ...PLAIN, ...more, eagerThreshold: 1000, detachedThreshold: 1000, outputDir: scratch(t) };
  return describeTrust({ ...(await fit(run, options)).validation, method: 'simgrid' });
}

test('a table with every power of two is trusted', async (t) => {
  t.regex(await verdictOn(t, tableOf(t, POWERS, straight)), /so trust it/);
});

for (const [sizes, lack] of [
  [POWERS.slice(10), /eager range \(0 to 999 B\) has 0 measured sizes/],
  [[...POWERS.slice(0, 9), 2 ** 20, 2 ** 21], /rendezvous range \(from 1000 B\) has 2 measured sizes/],
  [[...POWERS.slice(0, 12), 2 ** 20, 2 ** 21], /no measured size between 2 KiB and 1 MiB/],
]) {
  test(`a table is not trusted where the ${lack.source}`, async (t) => {
    const verdict = await verdictOn(t, tableOf(t, sizes, straight));
    t.regex(verdict, lack);
    t.regex(verdict, /Run the benchmark on more sizes/);
    t.notRegex(verdict, /trust it|--budget/);
  });
}

test('one size that is far off costs the trust, however good the others are', async (t) => {
  const verdict = await verdictOn(
    t,
    tableOf(t, POWERS, (size) => straight(size) * (size === 2 ** 16 ? 3 : 1)),
  );
  t.regex(verdict, /typically within .* but "Round trip" is .* too fast at 64 KiB/);
  t.notRegex(verdict, /trust it/);
});

test('the advice fits the input, also where warnings are merged', async (t) => {
  t.regex(await verdictOn(t, writeFiles(scratch(t), runFiles({ sizes: POWERS.slice(10) }))), /Calibrate more sizes/);
  const flags = ['--eager-threshold', 1000, '--detached-threshold', 1000, '-o', scratch(t), '--no-report'];
  const { stderr } = await smpitune(['fit', tableOf(t, [1, 5e7], straight), ...flags], WITHOUT_SIMGRID);
  t.regex(stderr, /Too few sizes were measured.*\n +Run the benchmark on more sizes/);
});

test('a time that only rises more slowly is no hint of a threshold', async (t) => {
  const bent = (size) => (size <= 256 ? 2 + size / 200 : 3.3 + size / 4000);
  const { warnings } = await fit(tableOf(t, POWERS, bent), { xml: true, validate: false, outputDir: scratch(t) });
  t.regex(warnings[0].message, /the times show no clear step/);
});

test('the first sentence names what the platform has and nobody timed', async (t) => {
  const [far, near] = [tableOf(t, POWERS, straight), tableOf(t, POWERS, (size) => 0.4 + size / 2e4)];
  for (const [options, expected, sentence] of [
    [{}, ['untimed-pair-collectives'], /trust it.*; but no collective was timed$/],
    [
      { cores: 56 },
      ['untimed-within-host', 'untimed-cores', 'untimed-collectives'],
      /memory copy.*56 ranks that share a host/,
    ],
    [{ cores: 2, sameHost: near }, ['untimed-collectives'], /no collective was timed on more/],
    [{ nodes: 64 }, ['untimed-hosts', 'untimed-collectives'], /only 2 of its 64 hosts/],
  ]) {
    const { validation, sameHost } = await fit(far, { ...PLAIN, ...options, outputDir: scratch(t) });
    t.deepEqual(codes({ warnings: validation.doubts }), expected);
    t.is(sameHost?.model.curves.roundTrip.points[0].seconds.toPrecision(2), options.sameHost && '8.0e-7');
    const [first, ...advice] = (await verdictOn(t, far, options)).split('. ');
    t.regex(first, sentence);
    t.is(first.includes('so trust it'), Object.keys(options).length === 0);
    t.regex(advice.join(), /smpitune calibrate/);
  }
});

test("a table's unit is its header's, and times that no network has are never trusted", async (t) => {
  const csvOf = (header, scale = 1) =>
    join(
      writeFiles(scratch(t), {
        't.csv': `${header}\n${POWERS.map((size) => `${size},${scale * straight(size)}\n`).join('')}`,
      }),
      't.csv',
    );
  for (const [header, scale, warned] of [
    ['Size,Latency (us)', 1, []],
    ['bytes,avg_latency_ns', 1e3, []],
    ['Size (B),Latency [microseconds]', 1, []],
    ['size,latency', 1, ['assumed-unit']],
    ['size,latency', 1e-6, ['assumed-unit']],
    ['size,duration (ms)', 2e-3, ['assumed-round-trip']],
  ]) {
    const result = await fit(csvOf(header, scale), { ...PLAIN, outputDir: scratch(t) });
    t.is(result.model.curves.roundTrip.points[0].seconds.toPrecision(2), '0.0000040', header);
    t.deepEqual(codes(result), warned, header);
  }
  t.regex(await verdictOn(t, csvOf('size,duration')), /^Do not trust this platform.*most likely in us/);
  t.regex(await verdictOn(t, csvOf('size,duration', 1e3)), /most likely in ns/);
  t.true(
    codes(await fit(csvOf('size,latency (us)', 1e-6), { ...PLAIN, outputDir: scratch(t) })).includes(
      'implausible-times',
    ),
  );
});

test('a table that is not used is named, and one that is given to validate is sent to fit', async (t) => {
  const table = tableOf(t, POWERS, straight);
  appendFileSync(table, '# OSU MPI Get Bandwidth Test\n# Size Bandwidth (MB/s)\n1 2.50\n2 5.00\n');
  const { warnings } = await fit(table, { ...PLAIN, outputDir: scratch(t) });
  t.regex(warnings.find(({ code }) => code === 'unused-table').message, /osu.txt:28: the OSU MPI Get Bandwidth Test/);
  assertFails(t, await smpitune(['validate', table]), 2, /looks like a table[^]*fit .*osu.txt/);
});

test('the XML on many ranks comes with the flags for its reductions', async (t) => {
  const { stdout } = await smpitune(
    ['fit', copyOfFixture(t, 'format-1'), '--xml', '--nodes', 64, ...QUIET],
    WITHOUT_SIMGRID,
  );
  t.regex(stdout, /predefined[^]*--cfg=smpi\/allreduce:rdb/);
});
