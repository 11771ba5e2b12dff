import { setTimeout as sleep } from 'node:timers/promises';
import { MIN_CPU_SHARE } from '../base/limits.js';
import { at, leastBy } from '../base/lists.js';
import { measureCpuShare, quickestMedians } from '../mpi/launch/requests.js';
import type { Session } from '../mpi/launch/session.js';
import type { Pilot } from '../base/schema/manifest.js';

const FIRST_SIZES = [1, 1024, 8192, 65_536];
const GROWTH = 4;

/** The median of three is safe from the first call, which is slow. */
const CALLS = 3;

/** Ranks that are not pinned may start on one core. Until the scheduler parts them, a round trip takes time slices. */
const FIRST_PASSES = 4;

/** No single size may take more of the budget; larger ones are extrapolated. */
const BUDGET_SHARE = 0.025;

/** A round trip that lost its core takes at least this. */
const TIME_SLICE_SECONDS = 5e-4;

/** A disturbance is waited out for this long. One that lasts is planned for as it is. */
const PATIENCE = { tries: 12, pauseMilliseconds: 250 };

/** A time that is this much longer than an earlier one leads to expect is timed again. */
const SURPRISE = 3;

/** Times a few round trips, to learn what the plan will cost. */
export async function runPilot(session: Session, maxBytes: number, budgetSeconds: number): Promise<Pilot> {
  const time = async (sizes: readonly number[], passes: number): Promise<Pilot> => {
    const medians = await quickestMedians(
      session,
      sizes.map((size) => ['PingPong', size, CALLS]),
      passes,
    );
    return sizes.map((sizeBytes, index) => ({ sizeBytes, seconds: at(medians, index) }));
  };
  let pilot = await time(FIRST_SIZES, FIRST_PASSES);
  for (let tries = 0; tries < PATIENCE.tries && (await isDisturbed(session, pilot)); tries++) {
    await sleep(PATIENCE.pauseMilliseconds);
    pilot = quicker(pilot, await time(FIRST_SIZES, 1));
  }
  for (;;) {
    const last = at(pilot, -1);
    if (last.sizeBytes >= maxBytes || last.seconds * GROWTH * CALLS > BUDGET_SHARE * budgetSeconds) return pilot;
    const sizes = [Math.min(maxBytes, last.sizeBytes * GROWTH)];
    const next = await time(sizes, 1);
    const isSurprise = at(next, 0).seconds > SURPRISE * GROWTH * last.seconds;
    pilot.push(...(isSurprise ? quicker(next, await time(sizes, 1)) : next));
  }
}

/** Far hosts are slow too, but then so was the launch's quickest round trip, and each rank has its core. */
async function isDisturbed(session: Session, pilot: Pilot): Promise<boolean> {
  const { seconds } = at(pilot, 0);
  if (seconds < TIME_SLICE_SECONDS) return false;
  return seconds > SURPRISE * session.hello.roundTripSeconds || (await measureCpuShare(session)) < MIN_CPU_SHARE;
}

function quicker(first: Pilot, second: Pilot): Pilot {
  return first.map((point, index) => leastBy([point, at(second, index)], ({ seconds }) => seconds));
}
