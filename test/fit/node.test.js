// A node's memory, from rings on one host.
import test from 'ava';
import { interpolated, memoriesOf } from '../../dist/fit/node.js';

const SIZE = 2 ** 20;
const ALONE = 1e-4;

const ring = (ranks, seconds) => ({
  pattern: 'Sendrecv',
  ranks,
  perHost: ranks,
  points: [{ sizeBytes: SIZE, seconds }],
});

/** The time of one message at the memory, in those of a lone one, by the ranks of the node. */
function sharesOf(...layouts) {
  const pair = { curves: { roundTrip: { points: [{ sizeBytes: SIZE, seconds: 2 * ALONE }] } } };
  const shareOf = ({ ranks, message }) => [ranks, Number((interpolated(message, SIZE) / ALONE).toFixed(6))];
  return Object.fromEntries(memoriesOf({ layouts }, pair).map(shareOf));
}

test('a ring that is no slower than one message takes the rate of the first that is', (t) => {
  t.deepEqual(sharesOf(ring(16, 4 * ALONE), ring(4, ALONE), ring(8, 1.6 * ALONE)), {
    2: 0.5,
    4: 0.2,
    8: 0.2,
    16: 0.25,
  });
});

test('it keeps its own where no fuller ring has a higher rate', (t) => {
  t.like(sharesOf(ring(4, ALONE), ring(8, ALONE)), { 4: 0.25, 8: 0.125 });
  t.like(sharesOf(ring(4, ALONE), ring(8, 4 * ALONE)), { 4: 0.25, 8: 0.5 });
});
