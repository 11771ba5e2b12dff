// Small programs, simulated as a user's is: with computing on, and with no setting but the platform's.
import { at } from '../../base/lists.js';
import { GROUP_NAMES, type Experiment, type Group } from '../../base/experiments/table.js';
import type { Sample } from '../../base/experiments/timings.js';
import { quickestMedians } from '../../mpi/launch/requests.js';
import type { Session } from '../../mpi/launch/session.js';
import type { Model } from '../../base/schema/model.js';
import type { GroupScore } from '../../base/schema/validation.js';
import { offsOf } from '../score/patterns.js';

/** Enough for a median that no stray reading of the timer moves, and to show a poll's cost growing. */
const CALLS = 31;

/** A busy moment of this machine slows the timer for a whole burst, so the quickest of some counts. */
const PASSES = 3;

/** Only short messages show what the timer adds. */
const PING_PONG = { sizes: 6, maxBytes: 65_536 };

export async function scorePrograms(session: Session, { curves, calls, patterns }: Model): Promise<GroupScore[]> {
  const short = curves.roundTrip.points.filter(({ sizeBytes }) => sizeBytes <= PING_PONG.maxBytes);
  const stride = Math.ceil(short.length / PING_PONG.sizes);
  const programs: [Group, Experiment, readonly Sample[]][] = [
    ['pingPong', 'PingPong', short.filter((_, index) => index % stride === 0)],
    ['polling', 'Iprobe', calls.iprobe ? [{ sizeBytes: 1, seconds: calls.iprobe }] : []],
    ['self', 'Self', patterns.Self ?? []],
  ];
  const scores: GroupScore[] = [];
  for (const [group, experiment, measured] of programs.filter(([, , { length }]) => length > 0)) {
    const simulated = await quickestMedians(
      session,
      measured.map(({ sizeBytes }) => [experiment, sizeBytes, CALLS]),
      PASSES,
    );
    const ratios = measured.map(({ sizeBytes, seconds }, index) => ({
      title: GROUP_NAMES[group],
      sizeBytes,
      ratio: at(simulated, index) / seconds,
    }));
    scores.push({ group, ...offsOf(ratios) });
  }
  return scores;
}
