// Times the links of each host before anything else, so that a faulty one can be left out of all that follows.
import { min } from 'simple-statistics';
import { at } from '../base/lists.js';
import { firstRanks } from '../base/layout.js';
import { standingOut } from '../fit/hosts.js';
import { runTimings } from '../mpi/launch/requests.js';
import type { Session } from '../mpi/launch/session.js';
import type { HostLink, RankLayout } from '../base/schema/manifest.js';

/** Of two hosts, either may be the slow one. */
const MIN_HOSTS = 3;

const SMALL = { sizeBytes: 8, calls: 20 };
const LARGE = { least: 2 ** 16, most: 2 ** 22, calls: 3 };

/** The large message is sized for this round trip, or for less where the hosts together would take longer. */
const SECONDS = { roundTrip: 0.02, all: 10 };

/** A host that stands out is tried again with this many others, in case its neighbours are the faulty ones. */
const SECOND_OPINIONS = 3;

/** Each host with the next, one pair at a time. A host is judged by its best link. */
export async function screenHosts(session: Session, { hostOfRank }: RankLayout): Promise<HostLink[]> {
  const ranks = firstRanks(hostOfRank);
  const { length } = ranks;
  if (length < MIN_HOSTS) return [];
  const quickest = async (pairs: [number, number][], size: typeof SMALL): Promise<number[]> => {
    const requests = pairs.map((hosts) => ({
      experiment: 'link',
      ...size,
      holdSeconds: 0,
      team: length,
      ranks: hosts.map((host) => at(ranks, host)),
    }));
    return (await runTimings(session, requests)).map((calls) => min(calls.map(({ seconds }) => seconds)));
  };

  const ring = ranks.map((_, host): [number, number] => [host, (host + 1) % length]);
  const pilot = min(await quickest(ring.slice(0, MIN_HOSTS), { sizeBytes: LARGE.least, calls: LARGE.calls }));
  const allowed = Math.min(SECONDS.roundTrip, SECONDS.all / length / (LARGE.calls + 1));
  const sizeBytes = Math.round(Math.min(LARGE.most, LARGE.least * Math.max(1, allowed / pilot)));
  const timed = async (pairs: [number, number][]): Promise<HostLink[]> => {
    const [small, large] = [await quickest(pairs, SMALL), await quickest(pairs, { sizeBytes, calls: LARGE.calls })];
    return pairs.map((hosts, index) => ({
      hosts,
      roundTripSeconds: at(small, index),
      bytesPerSecond: (2 * sizeBytes) / at(large, index),
    }));
  };

  const links = await timed(ring);
  const suspects = standingOut(links).map(({ host }) => host);
  const others = [...ranks.keys()].filter((host) => !suspects.includes(host));
  const again = suspects.flatMap((host) =>
    others
      .toSorted((a, b) => Math.abs(a - host) - Math.abs(b - host))
      .slice(0, SECOND_OPINIONS)
      .map((other): [number, number] => [host, other]),
  );
  return [...links, ...(await timed(again))];
}
