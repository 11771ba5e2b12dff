import test from 'ava';
import { runPilot } from '../../dist/measure/pilot.js';
import { Reporter } from '../../dist/base/progress.js';
import { makePlan, plannedSizes } from '../../dist/measure/plan.js';
import { planRequest } from '../../dist/measure/request.js';
import { both } from '../helpers/cli.js';

const TIME_SLICE = 4e-3;
const oneWay = (sizeBytes) => 1e-6 + sizeBytes / 1e9;

/** A probe whose ranks share a core in the bursts from `from` up to `to`. */
function sharingACore(from, to) {
  let burst = -1;
  const answer = ({ experiment, sizeBytes, calls }) => {
    if (experiment === 'cpu-share') return [0.5];
    burst += 1;
    const seconds = burst >= from && burst < to ? TIME_SLICE : oneWay(sizeBytes);
    return Array(calls).fill([0, seconds, seconds]).flat();
  };
  return {
    hello: { roundTripSeconds: 2 * (to > 20 ? TIME_SLICE : oneWay(0)) },
    run: async (requests) => requests.map(answer),
  };
}

test('ranks that share a core for their first moments do not make the link look slow', async (t) => {
  const sizes = [1, 1024, 8192, 65_536, 262_144, 1e6];
  const expected = sizes.map((sizeBytes) => ({ sizeBytes, seconds: 2 * oneWay(sizeBytes) }));
  for (const [from, to] of [
    [0, 0],
    [0, 2],
    [0, 12],
    [3, 14],
    [0, 19],
    [0, 26],
    [16, 17],
  ]) {
    t.deepEqual(await runPilot(sharingACore(from, to), 1e6, 1), expected, `bursts ${from} to ${to}`);
  }
});

test('ranks that stay on one core are planned for as they are', async (t) => {
  const pilot = await runPilot(sharingACore(0, Infinity), 1e6, 1);
  t.deepEqual(pilot.at(-1), { sizeBytes: 65_536, seconds: 2 * TIME_SLICE });
});

test('and their plan still spans the sizes, more thinly', async (t) => {
  const pilot = await runPilot(sharingACore(0, Infinity), 1e6, 1);
  const plan = makePlan(planRequest({ quick: true, seed: 1 }, t.fail), both(65_481), pilot, new Reporter());
  t.true(plannedSizes(plan).at(-1) > 20_000, `${plannedSizes(plan)}`);
});
