import { median } from 'simple-statistics';
import { at, groupBy } from '../base/lists.js';
import { samplesOf, type Timing } from '../experiments/timings.js';
import { runTimings, timingRequest } from '../launch/requests.js';
import type { Session } from '../launch/session.js';
import type { Burst, Pilot } from '../schema/manifest.js';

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
  for (let sizes = Array<number[]>(FIRST_PASSES).fill(FIRST_SIZES).flat(); ;) {
    const bursts = await runTimings(
      session,
      sizes.map((size) => timingRequest(['PingPong', size, CALLS])),
    );
    for (const sizeBytes of new Set(sizes)) {
      const passes = bursts.filter((_, index) => sizes[index] === sizeBytes);
      pilot.push({ sizeBytes, seconds: Math.min(...passes.map(medianRoundTrip)) });
    }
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
  const bySize = groupBy(timings.flat(), ({ sizeBytes }) => sizeBytes);
  return new Map([...bySize].map(([size, some]) => [size, medianRoundTrip(some)]));
}

function medianRoundTrip(timings: Timing[]): number {
  return median(samplesOf({ PingPong: timings }, 'roundTrip').map(({ seconds }) => seconds));
}
