import { median } from 'simple-statistics';
import { at, groupBy } from '../base/lists.js';
import { samplesOf } from '../experiments/timings.js';
import { runTimings, timingRequest } from '../launch/requests.js';
import type { Session } from '../launch/session.js';
import type { Burst, Pilot } from '../schema/manifest.js';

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
    const medians = await medianRoundTrips(
      session,
      sizes.map((size) => ['PingPong', size, CALLS]),
    );
    for (const [sizeBytes, seconds] of medians) pilot.push({ sizeBytes, seconds });
    const last = at(pilot, -1);
    if (last.sizeBytes >= maxBytes || last.seconds * GROWTH * CALLS > BUDGET_SHARE * budgetSeconds) return pilot;
    sizes = [Math.min(maxBytes, last.sizeBytes * GROWTH)];
  }
}

/** Runs ping-pongs whose timings are not kept, and gives the median round trip of each size. */
export async function medianRoundTrips(session: Session, bursts: readonly Burst[]): Promise<Map<number, number>> {
  const timings = await runTimings(
    session,
    bursts.map((burst) => timingRequest(burst)),
  );
  const bySize = groupBy(samplesOf({ PingPong: timings.flat() }, 'roundTrip'), ({ sizeBytes }) => sizeBytes);
  return new Map([...bySize].map(([size, some]) => [size, median(some.map(({ seconds }) => seconds))]));
}
