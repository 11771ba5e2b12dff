// Finds two cores of a host that are a typical distance apart. The first two often share a cache, or else no socket.
import { formatSeconds } from '../base/format.js';
import { at, doublingUpTo } from '../base/lists.js';
import type { Reporter } from '../base/progress.js';
import { filledTeam, quickestTrips } from '../mpi/launch/requests.js';
import type { Session } from '../mpi/launch/session.js';

/** Less than this between the nearest and the farthest core may be noise. */
const FAR_APART = 1.25;

/** `ranks` are those of the leader's host. Halos and trees reach 1, 2, 4 and more ranks on, so the median of those counts. */
export async function typicalPartner(session: Session, ranks: readonly number[], reporter: Reporter): Promise<number> {
  const partners = doublingUpTo(ranks.length - 1).map((place) => at(ranks, place));
  const pairs = partners.map((rank) => [rank, at(ranks, 0)]);
  const trips = await quickestTrips(session, pairs, { sizeBytes: 8, calls: 32, team: filledTeam(1, ranks.length) });
  const byDistance = trips
    .map((seconds, index) => ({ rank: at(partners, index), seconds }))
    .sort((a, b) => a.seconds - b.seconds);
  const [near, far] = [at(byDistance, 0), at(byDistance, -1)];
  if (far.seconds <= FAR_APART * near.seconds) return at(partners, 0);
  const { rank } = at(byDistance, Math.floor((byDistance.length - 1) / 2));
  reporter.notice(
    `Within a host, a round trip from rank 0 takes from ${formatSeconds(near.seconds)} (rank ${near.rank}) to ${formatSeconds(far.seconds)} (rank ${far.rank}). The platform has one time for all, that of rank ${rank}.`,
  );
  return rank;
}
