// Repeats a run's experiments in a simulation. That has no noise, so one call of each is enough.
import { mean } from 'simple-statistics';
import { at, sortedUnique } from '../../base/lists.js';
import { PATTERN_NAMES, PATTERNS, type PatternName } from '../../base/experiments/table.js';
import { perOperation, samplesOf, type Timings } from '../../base/experiments/timings.js';
import { predict } from '../../fit/line.js';
import { runTimings, timingRequest, timingsFrom } from '../../mpi/launch/requests.js';
import type { Session } from '../../mpi/launch/session.js';
import type { Model, PatternPoint } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import type { PatternPredictor, Predictor } from '../../platform/classic/formula.js';

/** SimGrid's default factors make a message up to 12 times slower than its links, and waiting is free. */
const HOLD_MARGIN = 20;

export async function simulateCalls(session: Session, model: Model, route: Route): Promise<Predictor> {
  const { roundTrip, isend, recv } = model.curves;
  const hold = (size: number): number =>
    predict(roundTrip.segments, size) + HOLD_MARGIN * (route.latencySeconds + size / route.bytesPerSecond);
  const timings: Timings = {};
  for (const [experiment, { points }] of [
    ['PingPong', roundTrip],
    ['Isend', isend],
    ['Recv', recv],
  ] as const) {
    // Largest first, so that the buffer is allocated once.
    const sizes = sortedUnique(points.map(({ sizeBytes }) => sizeBytes)).reverse();
    const requests = sizes.map((size) => timingRequest([experiment, size, 1], hold(size) + hold(0)));
    timings[experiment] = (await runTimings(session, requests)).map((burst) => at(burst, 0));
  }
  const bySize = perOperation(
    (operation) => new Map(samplesOf(timings, operation).map((row) => [row.sizeBytes, row.seconds])),
  );
  return (operation, sizeBytes) => bySize[operation].get(sizeBytes) ?? NaN;
}

export async function simulateTrips(session: Session, sizes: readonly number[]): Promise<number[]> {
  const bursts = await runTimings(
    session,
    sizes.map((size) => timingRequest(['PingPong', size, 1])),
  );
  return samplesOf({ PingPong: bursts.flat() }, 'roundTrip').map(({ seconds }) => seconds);
}

export type SimulatedPoint = Pick<PatternPoint, 'sizeBytes' | 'scale' | 'holdSeconds'>;

export type SimulatedPoints = Partial<Record<PatternName, readonly SimulatedPoint[]>>;

/** It keeps what it has simulated, so an abort loses only the rest. */
export class PatternSimulation {
  readonly #seconds = new Map<string, number>();
  readonly #asked: (SimulatedPoint & { name: PatternName })[];

  constructor(patterns: SimulatedPoints) {
    this.#asked = PATTERN_NAMES.flatMap((name) => (patterns[name] ?? []).map((point) => ({ name, ...point })));
  }

  readonly predict: PatternPredictor = (name, point) => this.#seconds.get(keyOf(name, point));

  async run(session: Session): Promise<PatternPredictor> {
    const requests = this.#asked.map(({ name, sizeBytes, scale, holdSeconds }) =>
      timingRequest([name, sizeBytes, stepsOf(name, scale), scale], holdSeconds),
    );
    await session.run(requests, {
      onValues: (index, values) => {
        const [one, steps] = [at(this.#asked, index), timingsFrom(at(requests, index), values)];
        this.#seconds.set(keyOf(one.name, one), mean(steps.map(({ seconds }) => seconds)));
      },
    });
    return this.predict;
  }
}

/** Where two ranks of a halo share a host's link, a short step and a long one take turns. */
function stepsOf(name: PatternName, ranks = 2): number {
  return PATTERNS[name].probe === 'halo' && ranks > 2 ? 2 : 1;
}

function keyOf(name: string, { sizeBytes, scale }: Pick<PatternPoint, 'sizeBytes' | 'scale'>): string {
  return `${name} ${sizeBytes} ${scale ?? ''}`;
}
