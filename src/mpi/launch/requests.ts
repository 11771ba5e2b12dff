// The probe's experiments as typed calls.
import { median, min } from 'simple-statistics';
import { at } from '../../base/lists.js';
import { firstRanks } from '../../base/layout.js';
import { teamOf } from '../../base/experiments/capacity.js';
import { probeOf } from '../../base/experiments/table.js';
import type { Timing } from '../../base/experiments/timings.js';
import type { SendCall } from '../../base/schema/common.js';
import type { Burst, RankLayout } from '../../base/schema/manifest.js';
import type { Observation } from '../../base/schema/search.js';
import type { Request } from './protocol.js';
import type { Session } from './session.js';

/** Several of the scheduler's time slices. */
const CPU_SHARE_SECONDS = 0.03;

/** Before anything is known of a link, a message may travel as slowly as 10 Mbit/s. */
const SLOWEST_BYTES_PER_SECOND = 1.25e6;

/** As in native/probe/pair.h. */
const OF_ISEND = 1;

/** `perHost` is the ranks on each host that is used. Without it, the ranks that were launched are the team. */
export function timingRequest(burst: Burst, holdSeconds = 0, perHost?: readonly number[]): Request {
  const [experiment, sizeBytes, calls, scale] = burst;
  const { probe, slots, withRank } = probeOf(experiment, scale);
  const ranks = withRank && scale !== undefined ? [scale] : undefined;
  return {
    experiment: probe,
    sizeBytes,
    calls,
    holdSeconds,
    slots,
    scale,
    ranks,
    team: teamOf(experiment, scale, perHost),
  };
}

/** A call gives its start and its time. A ping-pong adds that of the echo, and a load that of each flow. */
export function timingsFrom({ experiment, sizeBytes, calls, scale }: Request, values: readonly number[]): Timing[] {
  const width = values.length / calls;
  const echoes = experiment === probeOf('PingPong').probe;
  return Array.from({ length: calls }, (_, call) => {
    const [startSeconds = 0, seconds = 0, ...more] = values.slice(call * width, (call + 1) * width);
    return {
      sizeBytes,
      startSeconds,
      seconds,
      ...(echoes && { echoSeconds: at(more, 0) }),
      ...(scale !== undefined && { scale }),
      ...(!echoes && more.length > 0 && { flowShares: more.map((flow) => flow / seconds) }),
    };
  });
}

export async function runTimings(session: Session, requests: readonly Request[]): Promise<Timing[][]> {
  const answers = await session.run(requests);
  return answers.map((values, index) => timingsFrom(at(requests, index), values));
}

/** The quickest round trip between each pair of a team's ranks, one pair at a time. */
export async function quickestTrips(
  session: Session,
  pairs: readonly (readonly number[])[],
  trip: Pick<Request, 'sizeBytes' | 'calls' | 'team'>,
): Promise<number[]> {
  const requests = pairs.map((ranks) => ({ experiment: 'link', ...trip, holdSeconds: 0, ranks }));
  return (await runTimings(session, requests)).map((calls) => min(calls.map(({ seconds }) => seconds)));
}

/** Runs all the bursts `passes` times over. Gives each one's median call, echo included, in its quickest pass. */
export async function quickestMedians(session: Session, bursts: readonly Burst[], passes: number): Promise<number[]> {
  const requests = bursts.map((burst) => timingRequest(burst));
  const timings = await runTimings(session, Array<Request[]>(passes).fill(requests).flat());
  const medians = timings.map((burst) => median(burst.map((call) => call.seconds + (call.echoSeconds ?? 0))));
  return bursts.map((_, index) => min(medians.filter((_, place) => place % bursts.length === index)));
}

export async function askQuestions(
  session: Session,
  questions: readonly (Pick<Observation, 'question' | 'sizeBytes' | 'holdSeconds'> & { call?: SendCall })[],
): Promise<{ yes: boolean; lagSeconds: number }[]> {
  const requests = questions.map(({ question, call, ...rest }) => ({
    experiment: question,
    calls: 1,
    scale: call === 'isend' ? OF_ISEND : 0,
    ...rest,
  }));
  const longestSeconds = Math.max(...questions.map(({ sizeBytes }) => sizeBytes)) / SLOWEST_BYTES_PER_SECOND / 3;
  const answers = await session.run(requests, { longestSeconds });
  return answers.map((values) => ({ yes: at(values, 0) === 1, lagSeconds: at(values, 1) }));
}

export async function askLayout(session: Session): Promise<RankLayout> {
  const question = { sizeBytes: 0, calls: 1, holdSeconds: 0 };
  const hostOfRank = at(await session.run([{ ...question, experiment: 'host-of-rank' }]), 0);
  const names = await session.run(
    firstRanks(hostOfRank).map((rank) => ({ ...question, experiment: 'host-name', ranks: [rank] })),
  );
  return { hostOfRank, names: names.map((bytes) => Buffer.from(bytes).toString()) };
}

/** Do the hosts share their processors, as containers on one machine do? */
export async function askIfOneMachine(session: Session, hosts: number): Promise<boolean> {
  const answers = await session.run([
    { experiment: 'one-machine', sizeBytes: 0, calls: 1, holdSeconds: 0, team: hosts },
  ]);
  return at(at(answers, 0), 0) === 1;
}

/** The team that fills one host after the other, as native/probe/team.h names it. */
export function filledTeam(hosts: number, perHost: number): number {
  return -(hosts * 65_536 + perHost);
}

/** The share of a core that each rank gets while both want one. */
export async function measureCpuShare(session: Session): Promise<number> {
  const answers = await session.run([
    { experiment: 'cpu-share', sizeBytes: 0, calls: 1, holdSeconds: CPU_SHARE_SECONDS },
  ]);
  return at(at(answers, 0), 0);
}
