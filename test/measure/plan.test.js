import test from 'ava';
import fc from 'fast-check';
import { CostModel } from '../../dist/measure/cost.js';
import { narrowGaps, suspectGaps } from '../../dist/measure/jumps.js';
import { makePlan, plannedSizes } from '../../dist/measure/plan.js';
import { planRequest } from '../../dist/measure/request.js';
import { Reporter } from '../../dist/base/progress.js';
import { codes } from '../helpers/cli.js';
import { logSizes, oneWay } from '../helpers/synthetic.js';

const SWITCHES = { asyncSmall: 65_000, sendIsDetached: 65_481 };

function plan(choices, bytesPerSecond = 1e12, thresholds = SWITCHES) {
  const reporter = new Reporter();
  const pilot = [1, 1e6].map((sizeBytes) => ({ sizeBytes, seconds: 2e-6 + (2 * sizeBytes) / bytesPerSecond }));
  const made = makePlan(planRequest({ seed: 1, ...choices }, reporter.warn), thresholds, pilot, reporter);
  const bursts = made.rounds.flat();
  const callsAt = (size) =>
    bursts.reduce((sum, [name, bytes, calls]) => sum + (name === 'PingPong' && bytes === size ? calls : 0), 0);
  return {
    ...made,
    bursts,
    callsAt,
    sizes: plannedSizes(made),
    seconds: new CostModel(pilot, thresholds).bursts(bursts),
    warnings: reporter.warnings,
  };
}

test('has sizes beside each threshold, and enough in every range', (t) => {
  const { sizes, heldOut } = plan({});
  for (const size of [1, 64_999, 65_000, 65_001, 65_480, 65_481, 65_482, 2 ** 26])
    t.true(sizes.includes(size) && !heldOut.includes(size));
  t.true(sizes.filter((size) => size >= 65_000 && size < 65_481).length >= 12);
  t.true(heldOut.length > sizes.length / 8 && heldOut.length < sizes.length / 4);
});

test('times a row of exchanges wherever the range has a rendezvous', (t) => {
  const rowSizes = (maxBytes) => [
    ...new Set(plan({ maxBytes }).bursts.flatMap(([name, size]) => (name === 'ExchangeRow' ? size : []))),
  ];
  t.deepEqual([60_000, 70_000, 200_000].map(rowSizes), [[], [70_000], [2 ** 17]]);
});

test('is log-uniform, up to 1 GB on request', (t) => {
  const { sizes } = plan({ maxBytes: 1e9, budgetSeconds: 60 }, 1e12, { asyncSmall: 0, sendIsDetached: 0 });
  t.is(sizes.at(-1), 1e9);
  for (let low = 100; low < 1e9; low *= 10)
    t.true(Math.abs(sizes.filter((size) => size >= low && size < 10 * low).length - 26.6) < 2);
});

test('the seed decides the plan, and operations and sizes are shuffled', (t) => {
  t.deepEqual(plan({}).rounds, plan({}).rounds);
  t.notDeepEqual(plan({}).sizes, plan({ seed: 2 }).sizes);
  const [round] = plan({}).rounds;
  const rises = round.filter(([, size], index) => size > round[index - 1]?.[1]).length;
  t.true(Math.abs(rises / round.length - 0.5) < 0.05);
  t.true(new Set(round.slice(0, 30).map(([name]) => name)).size >= 3);
});

test('each size gets the bursts that were asked for, over at least three launches', (t) => {
  for (const iterations of [1, 2, 5]) {
    const { rounds, sizes, callsAt } = plan({ iterations });
    t.true(rounds.length >= 3 && sizes.every((size) => callsAt(size) === 10 * iterations));
  }
});

test('a budget cuts repetitions of large messages first, then the largest sizes, and says so', (t) => {
  const fewer = plan({ iterations: 16 }, 1e10);
  t.is(fewer.sizes.at(-1), 2 ** 26);
  t.true(fewer.callsAt(1) === 160 && fewer.callsAt(2 ** 26) < 160);
  t.regex(fewer.warnings[0].message, /repetitions are cut from [\d.]+ MiB up\.$/);

  const slow = plan({}, 1.2e7);
  t.true(slow.sizes.at(-1) < 2 ** 22 && slow.callsAt(1) >= 100);
  t.regex(slow.warnings[0].message, /sizes above .* are dropped/);
  t.deepEqual(codes(slow), ['budget-cut']);
  t.regex(slow.warnings[0].remedy, /^--budget 300 would reach [\d.]+ MiB/);
  const enough = Number(/--budget (\d+) would measure everything/.exec(fewer.warnings[0].remedy)[1]);
  t.deepEqual(codes(plan({ iterations: 16, budgetSeconds: enough }, 1e10)), []);
});

test('every plan fits its budget', (t) => {
  const property = fc.property(
    fc.integer({ min: 1, max: 300 }),
    fc.integer({ min: 6, max: 11 }),
    fc.nat(),
    (budgetSeconds, power, seed) => {
      t.true(plan({ budgetSeconds, seed, maxBytes: 1e9 }, 10 ** power).seconds <= budgetSeconds);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 25 });
});

test('refuses a budget that nothing fits', (t) => {
  t.throws(() => plan({ minBytes: 1e8, maxBytes: 1e9, budgetSeconds: 1 }, 1e7), { message: /too short/ });
});

test('a list of sizes is measured as it is, within the range', (t) => {
  const sizeList = { kind: 'sizes', entries: [5, 900, 900, 1e9].map((sizeBytes) => ({ sizeBytes })) };
  const made = plan({ sizeList, maxBytes: 1e6, iterations: 3 });
  t.deepEqual([made.sizes, made.callsAt(900), codes(made)], [[5, 900], 60, ['sizes-left-out']]);
  t.true(plan({ sizeList, autoBreakpoints: true }).sizes.includes(65_481));
});

test('narrows a jump to the byte', async (t) => {
  const samples = logSizes(150).map((sizeBytes) => ({ sizeBytes, seconds: oneWay(sizeBytes) }));
  const gaps = suspectGaps(samples, { asyncSmall: 8192, sendIsDetached: 65536 });
  const narrowed = await narrowGaps(gaps, async (sizes) => new Map(sizes.map((size) => [size, oneWay(size)])));
  t.deepEqual(
    narrowed.toSorted(([a], [b]) => a - b),
    [
      [1499, 1500],
      [8191, 8192],
      [65535, 65536],
    ],
  );
});
