import { at } from '../base/lists.js';
import { quickestMedians } from '../mpi/launch/requests.js';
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

/** Times a few round trips, to learn what the plan will cost. */
export async function runPilot(session: Session, maxBytes: number, budgetSeconds: number): Promise<Pilot> {
  const pilot: Pilot = [];
  for (let sizes = FIRST_SIZES; ;) {
    const medians = await quickestMedians(
      session,
      sizes.map((size) => ['PingPong', size, CALLS]),
      pilot.length === 0 ? FIRST_PASSES : 1,
    );
    pilot.push(...sizes.map((sizeBytes, index) => ({ sizeBytes, seconds: at(medians, index) })));
    const last = at(pilot, -1);
    if (last.sizeBytes >= maxBytes || last.seconds * GROWTH * CALLS > BUDGET_SHARE * budgetSeconds) return pilot;
    sizes = [Math.min(maxBytes, last.sizeBytes * GROWTH)];
  }
}
