import test from 'ava';
import fc from 'fast-check';
import { UsedHosts } from '../../dist/base/layout.js';
import { Reporter } from '../../dist/base/progress.js';
import { canSimulate, MAX_HOST_BYTES, teamOf } from '../../dist/base/experiments/capacity.js';
import { PATTERNS, patternsIn, probeOf } from '../../dist/base/experiments/table.js';
import { sharesFor, withCluster } from '../../dist/measure/cluster-plan.js';
import { CostModel } from '../../dist/measure/cost.js';
import { makePlan } from '../../dist/measure/plan.js';
import { planRequest } from '../../dist/measure/request.js';
import { both } from '../helpers/cli.js';

function plan(perHost, { bytesPerSecond = 1e10, latency = 2e-6, leftOut = [], ...choices } = {}) {
  const layout = { hostOfRank: perHost.flatMap((ranks, host) => Array(ranks).fill(host)), leftOut };
  const [reporter, thresholds] = [new Reporter(), both(65_536)];
  const pilot = [1, 1e6].map((sizeBytes) => ({ sizeBytes, seconds: 2 * (latency + sizeBytes / bytesPerSecond) }));
  const request = {
    ...planRequest({ seed: 1, cluster: true, ...choices }, reporter.warn),
    share: sharesFor(layout).far,
  };
  const pair = makePlan(request, thresholds, pilot, new Reporter());
  const whole = withCluster(
    pair,
    { layout, thresholds, budgetSeconds: request.budgetSeconds, simulated: false },
    reporter.warn,
  );
  const bursts = whole.rounds.flat().filter(([, , , scale]) => scale !== undefined);
  return {
    bursts,
    used: new UsedHosts({ ...layout, leftOut }),
    seconds: new CostModel(pilot, thresholds).bursts(bursts),
    allowed: whole.budgetSeconds - pair.budgetSeconds,
    said: reporter.warnings.map(({ message }) => message).join(),
    of: (experiment) => bursts.filter(([name]) => name === experiment),
  };
}

/** A rank keeps its largest buffer, and a larger team holds every member of a smaller one. */
function mostBytesOnAHost({ bursts, used }) {
  const byTeam = new Map();
  for (const [name, size, , scale] of bursts) {
    const team = teamOf(name, scale, used.perHost);
    byTeam.set(team, Math.max(byTeam.get(team) ?? 0, size * probeOf(name, scale).slots));
  }
  const buffers = [];
  for (const [team, bytes] of byTeam) {
    for (let place = 0; place < used.mostPerHost(team); place++) buffers[place] = Math.max(buffers[place] ?? 0, bytes);
  }
  return buffers.reduce((sum, bytes) => sum + bytes, 0);
}

test('a plan for up to 1,000 hosts of 128 ranks holds the budget and the memory, and says what it drops', (t) => {
  const drawn = fc.record({
    hosts: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 1000 }), fc.constant(1000)),
    slots: fc.array(fc.oneof(fc.constantFrom(2, 128), fc.integer({ min: 1, max: 128 })), {
      minLength: 1,
      maxLength: 3,
    }),
    bytesPerSecond: fc.constantFrom(1e7, 1e8, 1e9, 2e10),
    latency: fc.constantFrom(1e-6, 5e-5),
    quick: fc.boolean(),
    faulty: fc.boolean(),
  });
  const property = fc.property(drawn, ({ hosts, slots, faulty, ...choices }) => {
    fc.pre(hosts > 1 || slots[0] > 1);
    const perHost = Array.from({ length: hosts }, (_, host) => slots[host % slots.length]);
    const made = plan(perHost, { ...choices, leftOut: faulty && hosts > 2 ? [0] : [] });
    const { seconds, allowed, said, used, of } = made;
    t.true(seconds <= allowed, `${seconds} s of ${allowed}`);
    t.true(mostBytesOnAHost(made) <= MAX_HOST_BYTES);

    t.true(of('HostCompute').length === used.hosts.length - 1 || said.includes('the speed of'));
    const pairs = Math.min(...used.halves.map(({ length }) => length));
    t.true(pairs === 0 || of('PairsBothWays').some(([, , , scale]) => scale === pairs) || said.includes('loads of'));
    for (const name of patternsIn('collectives')) {
      const { title, sizes } = PATTERNS[name];
      t.true(of(name).every(([, sizeBytes, , scale]) => canSimulate(name, { sizeBytes, scale })));
      const isWhole = of(name).some(
        ([, size, , scale]) => size >= Math.min(16_384, sizes.at(-1)) && scale >= Math.min(64, used.ranks),
      );
      t.true(isWhole || said.includes(title), `${name} ${said}`);
    }
  });
  fc.assert(property, { seed: 17, numRuns: 60 });
});

test('collectives keep their sizes on 2 hosts of 128 ranks, and on 512 hosts', (t) => {
  for (const perHost of [[128, 128], Array(512).fill(1)]) {
    const { of } = plan(perHost);
    for (const name of ['Bcast', 'Allreduce', 'Alltoall'])
      t.true(of(name).some(([, size, , scale]) => size >= 16_384 && scale >= 64));
  }
});

test('loads grow with the logarithm of the hosts, and leave out those that stood out', (t) => {
  const { of } = plan(Array(256).fill(1), { leftOut: [0, 200] });
  t.deepEqual(
    [...new Set(of('Pairs').map(([, , , scale]) => scale))].sort((a, b) => a - b),
    [1, 2, 4, 8, 16, 32, 64, 127],
  );
  t.is(of('HostTrip').length, 253);
});
