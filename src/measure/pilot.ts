import { median } from 'simple-statistics';
import { runTimings, timingRequest } from '../launch/requests.js';
import type { Session } from '../launch/session.js';
import { at } from '../lists.js';
import type { Pilot } from '../schema/run-record.js';
import { samplesOf } from '../timings.js';

const FIRST_SIZES = [1, 1024, 8192, 65_536];
const GROWTH = 4;

/** The median of three is safe from the first call, which is slow. */
const CALLS = 3;

/** No single size may take more of the budget; larger ones are extrapolated. */
const BUDGET_SHARE = 0.025;

/** Times a few round trips, to learn what the plan will cost. */
export async function runPilot(session: Session, maxBytes: number, budgetSeconds: number): Promise<Pilot> {
  const pilot: Pilot = [];
  for (let sizes = FIRST_SIZES; ;) {
    const bursts = await runTimings(
      session,
      sizes.map((size) => timingRequest('PingPong', size, CALLS)),
    );
    for (const burst of bursts) {
      const seconds = median(samplesOf({ PingPong: burst }, 'roundTrip').map((timing) => timing.seconds));
      pilot.push({ sizeBytes: at(burst, 0).sizeBytes, seconds });
    }
    const last = at(pilot, -1);
    if (last.sizeBytes >= maxBytes || last.seconds * GROWTH * CALLS > BUDGET_SHARE * budgetSeconds) return pilot;
    sizes = [Math.min(maxBytes, last.sizeBytes * GROWTH)];
  }
}
