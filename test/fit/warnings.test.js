import test from 'ava';
import { fit } from '../../dist/index.js';
import { codes, scratch } from '../helpers/cli.js';
import { logSizes, oneWay, PLAIN, runFiles, writeFiles } from '../helpers/synthetic.js';

const fitRun = (t, run, options) => fit(writeFiles(scratch(t), runFiles(run)), { ...PLAIN, ...options });

const warns = test.macro(async (t, code, run, options) => {
  const warning = (await fitRun(t, run, options)).warnings.find((some) => some.code === code);
  t.truthy(warning?.remedy);
});

test('a clean run has no warning', async (t) => {
  t.deepEqual(codes(await fitRun(t, { noise: 0.03, calls: 30 })), []);
});

test('warns of two modes', warns, 'multi-modal', {
  calls: 30,
  noise: 0.02,
  time: (size, _, call) => oneWay(size) * (1 + (call % 2)),
});
test('warns of drift', warns, 'drift', { time: (size, progress) => oneWay(size) * (1 + 0.4 * progress) });
test('warns of a coarse clock', warns, 'coarse-clock', { time: (size) => Math.round(oneWay(size) / 1e-5) * 1e-5 });
test('warns of overheads that do not fit', warns, 'overheads-cut', { overhead: 0.8 });
test('warns of a bandwidth given in bits', warns, 'nominal-values', {}, { bandwidth: 1e10 });
test('warns of a latency above the whole time', warns, 'nominal-values', {}, { latency: 1e-4 });
test('warns of a range with no sizes', warns, 'sparse-range', { sizes: logSizes(40, 5000) });
test('warns that flat data give no bandwidth', warns, 'unresolved-bandwidth', { time: () => 1.234e-5 });

test('refuses one size', async (t) => {
  await t.throwsAsync(fitRun(t, { sizes: [1024] }), { code: 'too-little-data', message: /one size only/ });
});

test('refuses timings that are all zero', async (t) => {
  await t.throwsAsync(fitRun(t, { time: () => 0 }), { code: 'too-little-data', message: /clock/ });
});

test('fits two sizes', async (t) => {
  const { validation } = await fitRun(t, { sizes: [100, 1e6] });
  t.true(validation.scores[0].error.p95 < 0.01);
});
