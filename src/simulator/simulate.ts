// Runs the probe under the real smpirun.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { at, sortedUnique } from '../base/lists.js';
import type { Reporter } from '../core/progress.js';
import { perOperation, samplesOf, type Timings } from '../experiments/timings.js';
import { writeWhole, writing } from '../files/write.js';
import { predict } from '../fit/line.js';
import type { LaunchOptions } from '../launch/options.js';
import { runTimings, timingRequest } from '../launch/requests.js';
import type { Session } from '../launch/session.js';
import { Target } from '../launch/target.js';
import { HOSTFILE } from '../platform/write.js';
import type { Model } from '../schema/model.js';
import type { Route } from '../schema/result.js';
import type { Predictor } from '../settings/formula.js';

export type SimulatorOptions = Pick<LaunchOptions, 'launcher' | 'mpicc' | 'probeDir' | 'timeoutSeconds'>;

/** SimGrid's default factors make a message up to 12 times slower than its links, and waiting is free. */
const HOLD_MARGIN = 20;

/** Gives `use` a target that simulates this platform. */
export async function withSimulator<T>(
  { platform, hostfile = HOSTFILE }: { platform: string; hostfile?: string },
  { launcher = 'smpirun', mpicc, probeDir, timeoutSeconds }: SimulatorOptions,
  reporter: Reporter,
  use: (target: Target) => Promise<T>,
): Promise<T> {
  // smpirun splits arguments at spaces, so it gets plain names in a folder of its own.
  const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), 'smpitune-')));
  try {
    writeWhole(
      new Map([
        [join(folder, 'platform.xml'), platform],
        [join(folder, 'hostfile'), hostfile],
      ]),
    );
    const launcherArgs = ['-np', '2', '-platform', 'platform.xml', '-hostfile', 'hostfile'];
    return await use(
      await Target.prepare({ launcher, launcherArgs, mpicc, probeDir, timeoutSeconds }, reporter, folder),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Times every size of the model. A simulation has no noise, so one call of each is enough. */
export async function simulateSizes(session: Session, model: Model, route: Route): Promise<Predictor> {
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
    const requests = sizes.map((size) => timingRequest(experiment, size, 1, hold(size) + hold(0)));
    timings[experiment] = (await runTimings(session, requests)).map((burst) => at(burst, 0));
  }
  const bySize = perOperation(
    (operation) => new Map(samplesOf(timings, operation).map((row) => [row.sizeBytes, row.seconds])),
  );
  return (operation, sizeBytes) => bySize[operation].get(sizeBytes) ?? NaN;
}
