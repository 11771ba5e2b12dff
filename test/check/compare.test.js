import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { compareSides } from '../../dist/check/compare/compare.js';
import { assertFails, both, readJson, ROOT, scratch, smpitune, withJson } from '../helpers/cli.js';
import { writeFiles } from '../helpers/synthetic.js';

function run(scale, uncertainty = null, toBytes = 1e6) {
  const segments = [{ fromBytes: 0, seconds: 1e-5 * scale, secondsPerByte: 1e-9 * scale, uncertainty }];
  return {
    thresholds: both(4041),
    search: null,
    model: { range: { fromBytes: 1, toBytes }, curves: { roundTrip: { segments } } },
  };
}

function search(asyncSmall, unstable = null, maxBytes = 1e6) {
  return {
    thresholds: { asyncSmall, sendIsDetached: null },
    search: { maxBytes, unstable: { asyncSmall: unstable, sendIsDetached: null } },
  };
}

test("a change counts when it exceeds the tolerance and the runs' noise, in either order", (t) => {
  for (const [a, b, tolerance, differs] of [
    [run(1), run(1.08), 0.1, false],
    [run(1), run(1.08), 0.05, true],
    [run(1, 0.2), run(1.3, 0.2), 0.1, false],
    [run(1, 0.02), run(1.3, 0.02), 0.1, true],
  ]) {
    t.is(compareSides(a, b, tolerance).differs, differs);
    t.is(compareSides(b, a, tolerance).differs, differs);
  }
});

test('thresholds must match to the byte, unless they are unstable or past a search', (t) => {
  t.true(compareSides(search(100), search(101), 1).differs);
  t.false(compareSides(search(100, { fromBytes: 90, toBytes: 120 }), search(110), 0).differs);
  t.true(compareSides(search(100, { fromBytes: 90, toBytes: 120 }), search(130), 0).differs);
  t.true(compareSides(search(null), search(5000), 0).differs);
  t.false(compareSides(search(null, null, 1000), search(5000), 0).differs);
});

test('refuses a file that is no result', async (t) => {
  const file = join(writeFiles(scratch(t), { 'a.json': '{"format": 1, "error": {}}' }), 'a.json');
  assertFails(t, await smpitune(['compare', file, file]), 2, /a\.json: is not a result/);
});

test('times never agree with those of a link at half the rate, however short or noisy the runs are', (t) => {
  const share = (max) => fc.double({ min: 0, max, noNaN: true });
  const property = fc.property(share(2), share(1), share(24), share(0.9), (noise, luck, octaves, tolerance) => {
    const [a, b] = [run(1, 0), run(1 / (1 + noise * luck), noise, Math.ceil(2 ** octaves))];
    b.model.curves.roundTrip.segments[0].secondsPerByte *= 2;
    t.not(compareSides(a, b, tolerance).answer, 'agree');
    t.not(compareSides(b, a, tolerance).answer, 'agree');
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a short run agrees with a long one, and the sizes that were not judged are named', (t) => {
  t.like(compareSides(run(1, 0.02, 4e6), run(1, 0.02, 6e7), 0.1), {
    answer: 'agree',
    notJudged: [{ fromBytes: 4e6 + 1, toBytes: 6e7, cause: 'only-in-b' }],
  });
  t.is(compareSides(search(100), search(100), 0.1).answer, 'agree');
});

test('one host in place of two is a difference, and so is another threshold of MPI_Isend', (t) => {
  const side = (fields) => ({ ...run(1), hosts: ['a', 'b'], isendThresholds: both(99), ...fields });
  t.false(compareSides(side(), side({ hosts: ['c', 'd'], isendThresholds: null }), 0.1).differs);
  t.true(compareSides(side(), side({ hosts: ['a', 'a'] }), 0.1).differs);
  t.true(compareSides(side(), side({ isendThresholds: both(100) }), 0.1).differs);
});

test("a run of tiny sizes cannot tell: exit code 4, the reason, and the run's warning", async (t) => {
  const whole = join(ROOT, 'test/fixtures/format-1-compiled/calibration_result.json');
  const result = readJson(whole);
  result.model.range.toBytes = 12;
  result.warnings = [{ code: 'budget-cut', message: 'Sizes are dropped.', remedy: '' }];
  const cut = join(writeFiles(scratch(t), { 'cut.json': JSON.stringify(result) }), 'cut.json');
  const { exitCode, stdout, stderr } = await smpitune(['compare', whole, cut]);
  t.is(exitCode, 4);
  t.regex(stdout, /Not judged: 13 B to .*only in A[^]*Cannot tell: a link at half the rate/);
  t.regex(stderr, /In B: Sizes are dropped/);
  t.like(JSON.parse((await withJson(['compare', whole, cut])).stdout), { answer: 'cannot-tell', differs: false });
});
