import test from 'ava';
import { randomLcg } from 'd3-random';
import fc from 'fast-check';
import { searchThresholds } from '../../dist/measure/search/search.js';
import { searchWarnings } from '../../dist/measure/search/warnings.js';

const MAX = 2 ** 24;
const STABLE = { asyncSmall: null, sendIsDetached: null };

/** An MPI in which `has(question, size, launch)` is the truth, and a message is ready only after `delay(size)`. */
function fakeMpi({ has, delay = () => 0, batched = false }) {
  const cost = { launches: 0, calls: 0, seconds: 0 };
  const withOracle = (use) => {
    const launch = ++cost.launches;
    const answer = ({ question, sizeBytes, holdSeconds, call }) => {
      const lagSeconds = Math.max(0, delay(sizeBytes) - holdSeconds);
      cost.seconds += holdSeconds + lagSeconds;
      return { yes: lagSeconds === 0 && has(question, sizeBytes, launch, call), lagSeconds };
    };
    return use({ batched, roundTripSeconds: 1e-6, ask: async (questions) => (cost.calls++, questions.map(answer)) });
  };
  return { cost, search: () => searchThresholds(withOracle, MAX) };
}

const below =
  (eager, detached, busy = detached) =>
  (question, size) =>
    size < { eager, 'send-returns': detached, 'send-to-busy': busy }[question];
const threshold = fc.oneof(
  fc.constantFrom(0, 1, 2, 1024, MAX, MAX + 1),
  fc.integer({ min: 0, max: 70_000 }),
  fc.integer({ min: 0, max: MAX }),
);

test('finds any pair of thresholds to the byte, on a slow link with late ranks', async (t) => {
  const mpi = fc.record({
    pair: fc.oneof(
      fc.tuple(threshold, threshold),
      threshold.map((size) => [size, size]),
    ),
    lateShare: fc.constantFrom(0, 0.05, 0.3, 0.6),
    bytesPerSecond: fc.constantFrom(1e10, 1e8, 1e7),
    batched: fc.boolean(),
    seed: fc.integer({ min: 1, max: 1e9 }),
  });
  const property = fc.asyncProperty(mpi, async ({ pair, lateShare, bytesPerSecond, batched, seed }) => {
    const [eager, detached] = pair.toSorted((a, b) => a - b);
    const random = randomLcg(seed);
    // Mostly a few time slices, and now and then a TCP stall.
    const lateness = () => (random() < lateShare ? (random() < 0.02 ? 0.2 : 0.012 * random()) : 0);
    const fake = fakeMpi({ has: below(eager, detached), delay: (size) => size / bytesPerSecond + lateness(), batched });
    const { thresholds, search } = await fake.search();
    t.deepEqual(thresholds, {
      asyncSmall: eager > MAX ? null : eager,
      sendIsDetached: detached > MAX ? null : detached,
    });
    t.deepEqual(search.unstable, STABLE);
    t.is(fake.cost.launches, 2);
    t.true(fake.cost.calls < 600);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});

test('a receiver that computes gives the blocking threshold only where no size blocks one that polls', async (t) => {
  const property = fc.asyncProperty(fc.tuple(threshold, threshold, threshold), fc.boolean(), async (sizes, blocks) => {
    const [eager, detached] = [Math.min(sizes[0], sizes[1]), blocks ? Math.max(sizes[0], sizes[1]) : MAX + 1];
    const busy = Math.min(sizes[2], detached);
    const { thresholds, search } = await fakeMpi({ has: below(eager, detached, busy) }).search();
    const blocking = detached > MAX ? Math.max(eager, busy) : detached;
    t.deepEqual(thresholds, {
      asyncSmall: eager > MAX ? null : eager,
      sendIsDetached: blocking > MAX ? null : blocking,
    });
    t.deepEqual(search.waitsForBusyReceiver, busy < blocking ? { fromBytes: busy, toBytes: blocking - 1 } : null);
    t.deepEqual(search.unstable, STABLE);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

test('an unstable range reaches from the smallest no to the largest yes', async (t) => {
  // The buffers grow as the search goes on, so an early no is overturned.
  let asked = 0;
  const has = (question, size, launch) =>
    question !== 'eager' || size < (launch === 2 ? 7_000_001 : size === 2 ** 22 && asked++ === 0 ? 4e6 : 7e6);
  const { search } = await fakeMpi({ has }).search();
  t.deepEqual(search.unstable.asyncSmall, { fromBytes: 2 ** 22, toBytes: search.unstable.asyncSmall.toBytes });
  t.true(search.unstable.asyncSmall.toBytes >= 7_000_001);
});

test('asks many sizes at once where each call costs a launch', async (t) => {
  const fake = fakeMpi({ has: below(65_481, 65_481), batched: true });
  t.is((await fake.search()).thresholds.asyncSmall, 65_481);
  t.true(fake.cost.calls <= 20, `${fake.cost.calls} calls`);
});

test('reports a threshold that differs between launches, with its range', async (t) => {
  for (const [first, second] of [
    [40_000, 50_000],
    [50_000, 40_000],
    [40_000, 40_001],
  ]) {
    const { thresholds, search } = await fakeMpi({
      has: (_, size, launch) => size < (launch === 1 ? first : second),
    }).search();
    const { fromBytes, toBytes } = search.unstable.sendIsDetached;
    t.true(fromBytes <= 1.02 * Math.min(first, second) && toBytes >= Math.max(first, second));
    t.deepEqual(search.unstable.asyncSmall, search.unstable.sendIsDetached);
    t.deepEqual(
      searchWarnings(thresholds, search).map(({ code }) => code),
      ['unstable-threshold', 'unstable-threshold'],
    );
  }
});

test('reports behaviour that comes back above the threshold, or lapses below it', async (t) => {
  const island = await fakeMpi({ has: (_, size) => size < 3000 || (size > 20_000 && size < 30_000) }).search();
  t.is(island.thresholds.sendIsDetached, 3000);
  t.true(island.search.unstable.sendIsDetached.toBytes >= 30_000);

  const hole = await fakeMpi({ has: (_, size) => size < 60_000 && !(size >= 25_000 && size < 35_000) }).search();
  t.true(hole.search.unstable.sendIsDetached.fromBytes < 26_000);
  t.is(hole.search.unstable.sendIsDetached.toBytes, 60_000);
});

test('reports an MPI that answers at random in a band, and still ends soon', async (t) => {
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 1e9 }), async (seed) => {
    const random = randomLcg(seed);
    const fake = fakeMpi({ has: (question, size) => question !== 'eager' || size < 400_000 + 200_000 * random() });
    const { thresholds, search } = await fake.search();
    const { fromBytes, toBytes } = search.unstable.asyncSmall;
    t.true(
      fromBytes >= 400_000 &&
        toBytes <= 620_000 &&
        fromBytes <= thresholds.asyncSmall &&
        thresholds.asyncSmall <= toBytes,
    );
    t.is(thresholds.sendIsDetached, null);
    t.true(fake.cost.seconds < 12, `${fake.cost.seconds} s`);
  });
  await fc.assert(property, { seed: 2, numRuns: 100 });
});

test("finds MPI_Isend's own thresholds, and bisects only where MPI_Send's do not hold for it", async (t) => {
  const pair = fc.tuple(threshold, threshold).map((sizes) => sizes.toSorted((a, b) => a - b));
  const property = fc.asyncProperty(pair, fc.option(pair, { freq: 3 }), async (send, own) => {
    const truth = { send, isend: own ?? send };
    const fake = fakeMpi({ has: (question, size, _, call) => below(...truth[call])(question, size) });
    const { thresholds, isendThresholds, search } = await fake.search();
    t.deepEqual(
      [thresholds, isendThresholds].map(Object.values),
      Object.values(truth).map((sizes) => sizes.map((size) => (size > MAX ? null : size))),
    );
    if (!own) t.is(fake.cost.launches, 2);
    if (!own) t.true(new Set(search.isend.evidence.map(({ sizeBytes }) => sizeBytes)).size <= 4);
  });
  await fc.assert(property, { seed: 4, numRuns: 100 });
});
