// The probe's experiments as typed calls.
import { at } from '../base/lists.js';
import { firstRanks } from '../core/layout.js';
import { probeOf } from '../experiments/table.js';
import type { Timing } from '../experiments/timings.js';
import type { Burst, RankLayout } from '../schema/run-record.js';
import type { Observation } from '../schema/search.js';
import { EVERYONE, type Request } from './protocol.js';
import type { Session } from './session.js';

/** Several of the scheduler's time slices. */
const CPU_SHARE_SECONDS = 0.03;

/** Before anything is known of a link, a message may travel as slowly as 10 Mbit/s. */
const SLOWEST_BYTES_PER_SECOND = 1.25e6;

/** Of one answer, as in native/request.h. */
const MAX_VALUES = 96;

export function timingRequest([experiment, sizeBytes, calls, scale]: Burst, holdSeconds = 0): Request {
  const { probe, slots, withRank } = probeOf(experiment, scale);
  return {
    experiment: probe,
    sizeBytes,
    calls,
    holdSeconds,
    slots,
    scale,
    team: scale === undefined || withRank ? scale : EVERYONE,
  };
}

export function timingsFrom({ experiment, sizeBytes, scale }: Request, values: readonly number[]): Timing[] {
  const width = experiment === probeOf('PingPong').probe ? 3 : 2;
  return Array.from({ length: values.length / width }, (_, call) => ({
    sizeBytes,
    startSeconds: at(values, call * width),
    seconds: at(values, call * width + 1),
    ...(width === 3 && { echoSeconds: at(values, call * width + 2) }),
    ...(scale !== undefined && { scale }),
  }));
}

export async function runTimings(session: Session, requests: readonly Request[]): Promise<Timing[][]> {
  const answers = await session.run(requests);
  return answers.map((values, index) => timingsFrom(at(requests, index), values));
}

export async function askQuestions(
  session: Session,
  questions: readonly Pick<Observation, 'question' | 'sizeBytes' | 'holdSeconds'>[],
): Promise<{ yes: boolean; lagSeconds: number }[]> {
  const requests = questions.map(({ question, ...rest }) => ({ experiment: question, calls: 1, ...rest }));
  const longestSeconds = Math.max(...questions.map(({ sizeBytes }) => sizeBytes)) / SLOWEST_BYTES_PER_SECOND / 3;
  const answers = await session.run(requests, { longestSeconds });
  return answers.map((values) => ({ yes: at(values, 0) === 1, lagSeconds: at(values, 1) }));
}

export async function askLayout(session: Session): Promise<RankLayout> {
  const ask = (experiment: string, scales: number[]): Promise<number[][]> =>
    session.run(scales.map((scale) => ({ experiment, sizeBytes: 0, calls: 1, holdSeconds: 0, scale })));
  const starts = Array.from({ length: Math.ceil(session.hello.ranks / MAX_VALUES) }, (_, index) => index * MAX_VALUES);
  const hostOfRank = (await ask('host-of-rank', starts)).flat();
  const names = await ask('host-name', firstRanks(hostOfRank));
  return { hostOfRank, names: names.map((bytes) => Buffer.from(bytes).toString()) };
}

/** The share of a core that each rank gets while both want one. */
export async function measureCpuShare(session: Session): Promise<number> {
  const answers = await session.run([
    { experiment: 'cpu-share', sizeBytes: 0, calls: 1, holdSeconds: CPU_SHARE_SECONDS },
  ]);
  return at(at(answers, 0), 0);
}
