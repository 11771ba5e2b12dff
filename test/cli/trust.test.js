// The verdict asks for trust only where the measured sizes have earned it.
import { join } from 'node:path';
import test from 'ava';
import { fit } from '../../dist/index.js';
import { describeTrust } from '../../dist/report/wording/verdict.js';
import { assertFails, scratch, smpitune, WITHOUT_SIMGRID } from '../helpers/cli.js';
import { PLAIN, runFiles, writeFiles } from '../helpers/synthetic.js';

const POWERS = Array.from({ length: 23 }, (_, power) => 2 ** power);
const straight = (size) => 2 + size / 1e4;

function tableOf(t, sizes, microseconds) {
  const rows = sizes.map((size) => `${size} ${microseconds(size).toFixed(2)}\n`).join('');
  return join(writeFiles(scratch(t), { 'osu.txt': `# OSU MPI Latency Test\n# Size Latency (us)\n${rows}` }), 'osu.txt');
}

/** On these runs SimGrid gives what the formula does. */
async function verdictOn(t, run) {
  const options = { ...PLAIN, eagerThreshold: 1000, detachedThreshold: 1000, outputDir: scratch(t) };
  return describeTrust({ ...(await fit(run, options)).validation, method: 'simgrid' });
}

test('a table with every power of two is trusted', async (t) => {
  t.regex(await verdictOn(t, tableOf(t, POWERS, straight)), /so trust it/);
});

for (const [sizes, lack] of [
  [POWERS.slice(10), /eager range \(0 to 999 B\) has 0 measured sizes/],
  [[...POWERS.slice(0, 9), 2 ** 20, 2 ** 21], /blocking range \(from 1000 B\) has 2 measured sizes/],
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
  t.regex(verdict, /typically within .* but "Round trip" is .* too quick at 64 KiB/);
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
  const failed = await smpitune(['fit', tableOf(t, POWERS, bent), '-o', scratch(t)]);
  assertFails(t, failed, 2, /The times show no jump/);
});
