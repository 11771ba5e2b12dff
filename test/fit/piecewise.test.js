import test from 'ava';
import { randomLcg, randomNormal } from 'd3-random';
import fc from 'fast-check';
import { mean } from 'simple-statistics';
import { predict } from '../../dist/fit/line.js';
import { fitPiecewise } from '../../dist/fit/piecewise.js';
import { summarise } from '../../dist/fit/summary.js';
import { levelUncertainty } from '../../dist/fit/uncertainty.js';
import { logSizes, oneWay } from '../helpers/synthetic.js';

function samples(sizes, time, noise = 0) {
  const normal = randomNormal.source(randomLcg(7))(0, noise);
  return sizes.map((sizeBytes) => ({ sizeBytes, seconds: time(sizeBytes) * Math.exp(normal()) }));
}

const starts = (pieces) => pieces.map(({ fromBytes }) => fromBytes);

for (const count of [200, 20_000]) {
  test(`finds a jump that it was not told of, among ${count} sizes`, (t) => {
    const sizes = logSizes(count);
    const [zero, found, ...fixed] = starts(fitPiecewise(samples(sizes, oneWay, 0.01), [8192, 65536], true));
    t.deepEqual([zero, ...fixed], [0, 8192, 65536]);
    t.true(found > sizes.findLast((size) => size < 1500) && found <= sizes.find((size) => size >= 1500));
  });
}

test('does not cut a noisy straight line', (t) => {
  t.is(
    fitPiecewise(
      samples(logSizes(300), (size) => 1e-5 + size * 1e-9, 0.05),
      [],
      true,
    ).length,
    1,
  );
});

test('has no bias on very noisy data', (t) => {
  const data = samples(logSizes(400), oneWay, 0.3);
  const pieces = fitPiecewise(data, [8192, 65536], true);
  t.true(Math.abs(mean(data.map(({ sizeBytes, seconds }) => predict(pieces, sizeBytes) / seconds - 1))) < 1e-9);
});

test('given limits replace the automatic ones', (t) => {
  t.deepEqual(starts(fitPiecewise(samples(logSizes(200), oneWay), [100, 8192], false)), [0, 100, 8192]);
});

test('a range with no sizes, or one, takes the shape of its neighbour', (t) => {
  const line = (size) => 1e-5 + size * 1e-9;
  const pieces = fitPiecewise(samples([...logSizes(30, 5000), 9000], line), [8000, 100_000], true);
  t.deepEqual(starts(pieces), [0, 8000, 100_000]);
  t.true(Math.abs(predict(pieces, 1e6) / line(1e6) - 1) < 1e-6);
});

test('any data give finite lines with no negative coefficient, and a segment at each limit', (t) => {
  const size = fc.integer({ min: 0, max: 2 ** 31 - 1 });
  const sample = fc.record({
    sizeBytes: fc.oneof(size, fc.nat(20)),
    seconds: fc.double({ min: 1e-10, max: 100, noNaN: true }),
  });
  const data = fc.uniqueArray(sample, { minLength: 1, maxLength: 40, selector: ({ sizeBytes }) => sizeBytes });
  const property = fc.property(data, fc.array(size, { maxLength: 3 }), (some, limits) => {
    const pieces = fitPiecewise(
      some.toSorted((a, b) => a.sizeBytes - b.sizeBytes),
      limits,
      true,
    );
    t.true(
      pieces.every(
        ({ seconds, secondsPerByte }) =>
          seconds >= 0 && secondsPerByte >= 0 && Number.isFinite(seconds + secondsPerByte),
      ),
    );
    t.true(limits.every((limit) => starts(pieces).includes(limit)));
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test('trims the quantile from both ends', (t) => {
  const timings = [100, 2, 2, 2, 2, 4, 4, 4, 4, 0].map((seconds) => ({ sizeBytes: 1, startSeconds: 0, seconds }));
  t.is(summarise(timings, 0.1, [])[0].seconds, 3);
  t.is(summarise(timings, 0, [])[0].seconds, 12.4);
  t.is(summarise(timings.slice(0, 3), 0.1, [])[0].seconds, 2, 'a stall among three calls');
});

test('takes the uncertainty from the spread between launches', (t) => {
  const timings = [0.9, 1, 1.1].map((seconds, startSeconds) => ({ sizeBytes: 1, startSeconds, seconds }));
  t.true(Math.abs(levelUncertainty(summarise(timings, 0, [0, 1, 2]), 0) - (4.3 * 0.1) / Math.sqrt(3)) < 1e-9);
  t.is(levelUncertainty(summarise(timings, 0, []), 0), null);
});

test('a stall that the fit leaves out adds no uncertainty, but a slow launch does', (t) => {
  const uncertaintyWith = (factorOf) => {
    const timings = [1, 2, 3, 4, 5].flatMap((sizeBytes) =>
      [0, 1, 2].map((launch) => ({
        sizeBytes,
        startSeconds: launch,
        seconds: sizeBytes * factorOf(sizeBytes, launch),
      })),
    );
    return levelUncertainty(summarise(timings, 0.1, [0, 1, 2]), 0.1);
  };
  const ofStall = uncertaintyWith((size, launch) => (size === 3 && launch === 1 ? 10 : 1));
  const ofSlowLaunch = uncertaintyWith((_, launch) => (launch === 1 ? 1.3 : 1));
  t.is(ofStall, 0);
  t.true(Math.abs(ofSlowLaunch - 0.43) < 1e-9);
});
