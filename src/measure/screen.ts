// Times the links between the hosts before anything else: to find their switches, and to leave a faulty host out.
import { min } from 'simple-statistics';
import { firstRanks } from '../base/layout.js';
import { at } from '../base/lists.js';
import type { HostLink, RankLayout } from '../base/schema/manifest.js';
import { halvesFor, inTreeOrder, type Levels } from '../base/tree.js';
import { standingOut } from '../fit/hosts.js';
import { quickestTrips } from '../mpi/launch/requests.js';
import type { Session } from '../mpi/launch/session.js';
import { findLevels, Trips, type Pair } from './switches.js';

/** Of two hosts, either may be the slow one. */
const MIN_HOSTS = 3;

const SMALL = { sizeBytes: 8, calls: 10 };
const LARGE = { least: 2 ** 16, most: 2 ** 22, calls: 3 };

/** The large message is sized for this round trip, or for less where the hosts together would take longer. */
const SECONDS = { roundTrip: 0.02, all: 10 };

/** A host that stands out is tried again with this many others, in case its neighbours are the faulty ones. */
const SECOND_OPINIONS = 3;

/** A scan for a switch's hosts may run past the last of them by this many. */
const SCANNED_AT_ONCE = 2;

/** `given` are the switches, where they need not be found. Each host's link is timed with the next's, one pair at a time. */
export async function screenHosts(
  session: Session,
  layout: RankLayout,
  given: Levels | undefined,
): Promise<RankLayout> {
  const ranks = firstRanks(layout.hostOfRank);
  const { length } = ranks;
  if (length < MIN_HOSTS) return { ...layout, links: [], leftOut: [] };
  const quickest = (pairs: Pair[], size: typeof SMALL): Promise<number[]> => {
    const ends = pairs.map((hosts) => hosts.map((host) => at(ranks, host)));
    return quickestTrips(session, ends, { ...size, team: length });
  };
  const trips = new Trips((pairs) => quickest(pairs, SMALL), session.resident ? SCANNED_AT_ONCE : length);
  const levels = given ?? (await findLevels(length, trips));
  const order = inTreeOrder(levels, [...ranks.keys()]);

  const ring = order.map((host, place): Pair => [host, at(order, (place + 1) % length)]);
  const pilot = min(await quickest(ring.slice(0, MIN_HOSTS), { sizeBytes: LARGE.least, calls: LARGE.calls }));
  const allowed = Math.min(SECONDS.roundTrip, SECONDS.all / length / (LARGE.calls + 1));
  const sizeBytes = Math.round(Math.min(LARGE.most, LARGE.least * Math.max(1, allowed / pilot)));
  const timed = async (pairs: Pair[]): Promise<HostLink[]> => {
    const [small, large] = [await trips.of(pairs), await quickest(pairs, { sizeBytes, calls: LARGE.calls })];
    return pairs.map((hosts, index) => ({
      hosts,
      roundTripSeconds: at(small, index),
      bytesPerSecond: (2 * sizeBytes) / at(large, index),
    }));
  };

  const links = await timed(ring);
  const suspects = standingOut(links).map(({ host }) => host);
  const others = order.filter((host) => !suspects.includes(host));
  const again = suspects.flatMap((host) =>
    others
      .toSorted(
        (a, b) => Math.abs(order.indexOf(a) - order.indexOf(host)) - Math.abs(order.indexOf(b) - order.indexOf(host)),
      )
      .slice(0, SECOND_OPINIONS)
      .map((other): Pair => [host, other]),
  );
  links.push(...(await timed(again)));
  const leftOut = standingOut(links).map(({ host }) => host);
  const halves = halvesFor(
    levels,
    [...ranks.keys()].filter((host) => !leftOut.includes(host)),
  );
  const found = { ...layout, links, leftOut, trips: trips.all, levels, halves, isTreeGiven: given !== undefined };

  const leaf = halves?.find(([a, b]) => a !== undefined && b !== undefined && levels[0]?.[a] === levels[0]?.[b]);
  if (!halves || !leaf) return found;
  // What a second such message adds is free of the latency.
  const pairs: Pair[] = [
    [at(leaf, 0), at(leaf, 1)],
    [at(halves[0], 0), at(halves[1], 0)],
  ];
  const [once, twice] = [
    await quickest(pairs, { sizeBytes: 2 * sizeBytes, calls: LARGE.calls }),
    await quickest(pairs, { sizeBytes: 4 * sizeBytes, calls: LARGE.calls }),
  ];
  const [near = 0, far = 0] = twice.map((seconds, index) => seconds - at(once, index));
  return near > 0 && far > 0 ? { ...found, leafGain: far / near } : found;
}
