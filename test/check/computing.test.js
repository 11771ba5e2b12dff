import test from 'ava';
import fc from 'fast-check';
import { matchStretches } from '../../dist/check/computing/match.js';
import { ratiosOf } from '../../dist/check/computing/ratio.js';
import { ANY } from '../../dist/files/events.js';
import { doubtsOnRatio } from '../../dist/report/wording/computing.js';

const BLANK = { kind: 'other', continues: false, seconds: 0, peer: -1, tag: 0, bytes: 0 };
const call = (name, computing = 1e-3, fields = {}) => ({ ...BLANK, name: `MPI_${name}`, computing, ...fields });
const send = (peer, bytes, computing) => call('Send', computing, { kind: 'send', peer, bytes });
const sum = (computing, fields) => call('Allreduce', computing, { kind: 'collective', bytes: 8, ...fields });
const steps = (count, each) => Array.from({ length: count }, (_, step) => each(step)).flat();

function compare(recorded, simulated, ranks = 1) {
  const of = (events) => (typeof events === 'function' ? events : () => events);
  const found = ratiosOf(matchStretches(ranks, of(recorded), of(simulated)), ranks);
  return { ...found, doubts: doubtsOnRatio({ ...found, ratios: [found.ratio] }) };
}

const isNear = (actual, expected) => Math.abs(actual / expected - 1) < 1e-6;
const doubtsOf = ({ doubts }) => doubts.map(({ code }) => code);
const EVEN = steps(24, () => sum(1e-3));

test('neither the start-up nor an interruption of either machine decides the ratio', (t) => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const delays = fc.record({ start: between(1e-4, 0.1), at: fc.nat(39), lost: between(0.02, 0.2) });
  const property = fc.property(between(0.3, 10), between(1e-3, 4e-3), delays, delays, (ratio, own, real, here) => {
    const run = (seconds, { start, at, lost }) => [
      call('Barrier', start),
      ...steps(40, (step) => sum(seconds + (step === at ? lost * Math.max(1, ratio) : 0))),
    ];
    const found = compare(run(ratio * own, real), run(own, here));
    return isNear(found.ratio, ratio) && found.doubts.length === 0;
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 300 }));
});

test('sleeps, counted operations and time within MPI are not computing', (t) => {
  const recorded = steps(20, () => [sum(2e-3, { seconds: 0.5 }), call('Barrier', 0.1)]);
  const simulated = steps(20, () => [sum(1e-3), call('Barrier', 1e-4, { seconds: 0.1 })]);
  const found = compare(recorded, simulated);
  t.true(isNear(found.ratio, 2));
  t.true(found.comparedShare < 0.02);
});

test('ranks and phases that one ratio does not serve are named', (t) => {
  const ranks = compare((rank) => steps(24, () => sum(rank === 2 ? 4e-3 : 2e-3)), EVEN, 3);
  t.deepEqual(doubtsOf(ranks), ['uneven-speed']);
  t.regex(ranks.doubts[0].message, /ranks it goes from 2 \(rank 0\) to 4 \(rank 2\)/);

  const both = (first, second) => [call('Barrier'), ...steps(24, () => [sum(first), call('Barrier', second)])];
  const phases = compare(both(1e-3, 5e-3), both(1e-3, 1e-3));
  t.true(isNear(phases.ratio, 3));
  t.regex(phases.doubts[0].message, /1 \(from MPI_Barrier to MPI_Allreduce\) to 5 \(from MPI_Allreduce to MPI_Barrier/);

  const slowing = steps(24, (step) => sum(step < 12 ? 1e-3 : 3e-3));
  t.regex(compare(slowing, EVEN).doubts[0].message, /1 \(the first quarter\) to 3/);
});

test('computing that happens once, or in stretches too short to time, is doubted', (t) => {
  const once = compare([sum(0.3)], [sum(0.1)]);
  t.true(isNear(once.ratio, 3));
  t.deepEqual(doubtsOf(once), ['computing-once']);

  const run = (short) => [...EVEN, ...steps(10_000, () => send(0, 8, short))];
  const fine = compare(run(4e-6), run(1e-6));
  t.true(isNear(fine.ratio, 1));
  t.deepEqual(doubtsOf(fine), ['short-stretches']);
  t.throws(() => compare([sum(1e-3)], [sum(1e-3)]), { code: 'too-little-computing' });
});

for (const [what, changed, message] of [
  ['size', send(1, 16), /Call 3 of rank 0, .* is MPI_Send of 8 B to rank 1 in the recording, and MPI_Send of 16 B/],
  ['peer', send(2, 8), /and MPI_Send of 8 B to rank 2 in the simulation/],
  ['call', call('Barrier'), /and MPI_Barrier in the simulation/],
  ['end', [], /Call 3 .* and missing in the simulation/],
])
  test(`another ${what} is named, and gives no ratio`, (t) => {
    const run = (last) => [sum(), sum(), last].flat();
    t.throws(() => compare(run(send(1, 8)), run(changed)), { code: 'calls-differ', message });
  });

test('the count of polls does not matter, and the work between them counts', (t) => {
  const run = (polls, seconds) =>
    steps(24, () => [call('Irecv', 0), ...steps(polls, () => call('Test', seconds / polls)), sum(0)]);
  t.true(isNear(compare(run(50, 4e-3), run(2, 1e-3)).ratio, 4));
});

test('a wildcard may change the order of the calls, but not their count', (t) => {
  const serve = (peers, seconds) => peers.flatMap((peer) => [call('Recv', 0, { tag: ANY }), send(peer, 8, seconds)]);
  const [inTurn, inBlocks] = [steps(24, (step) => 1 + (step % 2)), steps(24, (step) => (step < 12 ? 2 : 1))];
  t.true(isNear(compare(serve(inTurn, 2e-3), serve(inBlocks, 1e-3)).ratio, 2));
  t.throws(() => compare(serve(inTurn, 2e-3), serve(inBlocks.slice(1), 1e-3)), {
    code: 'calls-differ',
    message: /not only another order: the recording has MPI_Recv 24 times, and the simulation 23 times/,
  });
});
