// Where the time of a simulation goes.
import { mean, sum } from 'simple-statistics';
import { groupBy } from '../../base/lists.js';
import type { RankTimes, Replayed, TimeSpent } from '../../base/schema/recording.js';

const MOST_NAMED = 3;

/** Of all the waiting. A rank with less, or with under twice an even share, does not stand out. */
const LATE_SHARE = 0.05;

/** Of the run. Less waiting than that has no cause worth a name. */
const NOTABLE_WAITING = 0.05;

export function timeSpentIn({ calls, simulatedSeconds }: Replayed, byRank: RankTimes[]): TimeSpent {
  const average = (key: keyof RankTimes): number => mean(byRank.map((rank) => rank[key]));
  const waiting = average('waitingSeconds');
  const least = Math.max(LATE_SHARE, Math.min(2 / byRank.length, 0.6));
  return {
    computingSeconds: average('computingSeconds'),
    transferringSeconds: average('transferringSeconds'),
    waitingSeconds: waiting,
    asRecordedSeconds: average('asRecordedSeconds'),
    costliestCalls: [...groupBy(calls, ({ call }) => call)]
      .map(([call, own]) => ({
        call,
        seconds: sum(own.map((some) => some.simulatedSeconds)),
        waitingSeconds: sum(own.map((some) => some.waitingSeconds)),
      }))
      .filter(({ seconds }) => seconds > 0)
      .sort((a, b) => b.seconds - a.seconds)
      .slice(0, MOST_NAMED),
    lateRanks: byRank
      .map(({ holdingUpSeconds }, rank) => ({ rank, share: holdingUpSeconds / (waiting * byRank.length) }))
      .filter(({ share }) => share >= least && waiting > NOTABLE_WAITING * simulatedSeconds)
      .sort((a, b) => b.share - a.share)
      .slice(0, MOST_NAMED),
    byRank,
  };
}
