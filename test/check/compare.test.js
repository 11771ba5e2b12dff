import { join } from 'node:path';
import test from 'ava';
import { compareSides } from '../../dist/check/compare/compare.js';
import { assertFails, both, scratch, smpitune } from '../helpers/cli.js';
import { writeFiles } from '../helpers/synthetic.js';

function run(scale, uncertainty = null) {
  const segments = [{ fromBytes: 0, seconds: 1e-5 * scale, secondsPerByte: 1e-9 * scale, uncertainty }];
  return {
    thresholds: both(4041),
    search: null,
    model: { range: { fromBytes: 1, toBytes: 1e6 }, curves: { roundTrip: { segments } } },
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
