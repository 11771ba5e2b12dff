// How much longer a send to another host takes when all the ranks are at work, where the hosts are one machine.
import { countHosts } from '../../base/layout.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { predict } from '../../fit/line.js';
import { engineFor } from '../simulator/engine.js';
import { PatternSimulation } from '../simulator/experiments.js';
import { Setups } from '../simulator/setups.js';
import { inParallel, type Simulator } from '../simulator/simulate.js';

/** Of the round trip. More than that is a disturbance, and no cost of a call. */
const MOST = 0.25;

/** Simulates the timed halo without such a cost and with the largest, and takes what lies between. */
export async function fitCrowd(
  simulator: Simulator,
  result: CalibrationResult,
  fixedPart: Buffer,
): Promise<CalibrationResult['crowd']> {
  // Hosts of their own do not slow each other's calls, and what one host's ranks share is in the rules of a node.
  if (result.model.cluster?.isOneMachine === false) return null;
  const point = result.model.patterns.Crowd?.at(-1);
  const setup = new Setups(result).ranks('Crowd', point?.scale);
  if (!point?.scale || point.scale <= 2 || countHosts(setup.hosts) === 1) return null;
  const [ranks, most] = [point.scale, MOST * predict(result.model.curves.roundTrip.segments, point.sizeBytes)];
  const [quickest = 0, slowest = 0] = await inParallel([0, most], async (seconds) => {
    const simulation = engineFor({ ...result, crowd: { ranks, seconds } }, fixedPart).carry(setup);
    const halo = new PatternSimulation({ Crowd: [point] });
    return (await simulator.run(simulation, 'timings', (session) => halo.run(session)))('Crowd', point);
  });
  const share = (point.seconds - quickest) / (slowest - quickest);
  return share > 0 ? { ranks, seconds: most * Math.min(1, share) } : null;
}
