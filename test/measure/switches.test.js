// Finding the switches, from made-up round trips.
import test from 'ava';
import { randomLcg, randomNormal, randomUniform } from 'd3-random';
import fc from 'fast-check';
import { shuffle } from 'simple-statistics';
import { halvesFor, levelOf, numbered, resized } from '../../dist/base/tree.js';
import { findLevels, Trips } from '../../dist/measure/switches.js';
import { drawTree } from '../helpers/trees.js';

const seeds = fc.integer({ min: 1, max: 1e9 });

async function found(count, secondsOf) {
  const trips = new Trips(async (pairs) => pairs.map(([a, b]) => secondsOf(a, b)), 2);
  return { levels: await findLevels(count, trips), pairs: trips.all.length };
}

const evenLeaves = (seed, count, each) =>
  numbered(shuffle([...Array(count).keys()], randomLcg(seed)).map((host) => Math.floor(host / each)));

test('a drawn tree is found exactly, in any order of its hosts, also with noise', async (t) => {
  const property = fc.asyncProperty(
    seeds,
    fc.integer({ min: 8, max: 256 }),
    fc.integer({ min: 4, max: 32 }),
    async (seed, count, most) => {
      const { levels, slower } = drawTree(seed, count, Math.min(most, count >> 1));
      const noise = randomUniform.source(randomLcg(seed))(0.97, 1.03);
      t.deepEqual((await found(count, (a, b) => noise() * (1 + slower * levelOf(levels, a, b)))).levels, levels);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('256 hosts take at most 4,000 pairs, on leaves of 8 or more', async (t) => {
  for (const each of [8, 16, 32, 128, 256]) {
    for (const seed of [1, 2, 3, 4, 5]) {
      const leaves = evenLeaves(seed, 256, each);
      const { levels, pairs } = await found(256, (a, b) => (leaves[a] === leaves[b] ? 1 : 2));
      t.deepEqual(levels, each === 256 ? [] : [leaves]);
      t.true(pairs <= 4000, `${pairs} pairs on leaves of ${each}`);
    }
  }
});

test('three levels are found, and so is a host that is alone on its leaf', async (t) => {
  const trees = [[evenLeaves(7, 48, 4), evenLeaves(7, 48, 16)], [[0, 1, 2, 1, 2, 1, 2, 3]]];
  for (const levels of trees)
    t.deepEqual((await found(levels[0].length, (a, b) => 1 + levelOf(levels, a, b))).levels, levels);
});

test('one round trip that meets a stall puts no host on a leaf of its own', async (t) => {
  const leaves = evenLeaves(3, 32, 8);
  const stalled = leaves.lastIndexOf(0);
  const secondsOf = (a, b) => (leaves[a] === leaves[b] && !(a * b === 0 && a + b === stalled) ? 1 : 3);
  t.deepEqual((await found(32, secondsOf)).levels, [leaves]);
});

test("a flat cluster with 5% noise never gets a switch, whether that is the pairs' or the hosts'", async (t) => {
  const counts = fc.oneof(fc.integer({ min: 4, max: 16 }), fc.integer({ min: 4, max: 256 }));
  const property = fc.asyncProperty(
    seeds,
    counts,
    fc.boolean(),
    fc.boolean(),
    async (seed, count, isNormal, isOfHosts) => {
      const noise = isNormal
        ? randomNormal.source(randomLcg(seed))(1, 0.05)
        : randomUniform.source(randomLcg(seed))(0.95, 1.05);
      const own = Array.from({ length: count }, noise);
      t.deepEqual((await found(count, (a, b) => (isOfHosts ? own[a] + own[b] : noise()))).levels, []);
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 1000 });
});

test('nor does one with some slow hosts, however slow', async (t) => {
  for (const slow of [[0], [5], [0, 8, 15], [3, 4]]) {
    const own = (host) => (slow.includes(host) ? 10 : 1);
    t.deepEqual((await found(16, (a, b) => own(a) + own(b))).levels, []);
  }
});

test('the loads go between the largest leaf and the rest, and further hosts get leaves of their own', (t) => {
  const levels = [[0, 1, 1, 2, 1, 0]];
  t.deepEqual(halvesFor(levels, [0, 1, 2, 3, 4, 5]), [
    [0, 5, 3],
    [1, 2, 4],
  ]);
  t.deepEqual(resized(levels, 10), [[0, 1, 1, 2, 1, 0, 3, 3, 3, 4]]);
  t.deepEqual(
    resized(
      [
        [0, 0, 1, 1, 2, 2],
        [0, 0, 0, 0, 1, 1],
      ],
      11,
    ),
    [
      [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5],
      [0, 0, 0, 0, 1, 1, 2, 2, 2, 2, 3],
    ],
  );
});
