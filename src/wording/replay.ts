// The words and tables of a replay, shared by the terminal and the page.
import { formatBytes, formatPercent, formatSeconds, formatSignedPercent } from '../base/format.js';
import { gapOf } from '../compare/gap.js';
import type { CallTimes, ReplayResult } from '../schema/recording.js';

const MAX_NAMED = 6;

export function headlineOf({ realSeconds, simulatedSeconds, offBy, isRecordedCluster }: ReplayResult): string {
  const [real, simulated, way] = [
    formatSeconds(realSeconds),
    formatSeconds(simulatedSeconds),
    simulatedSeconds < realSeconds,
  ];
  return isRecordedCluster
    ? `Real ${real}, simulated ${simulated}: ${formatPercent(offBy)} too ${way ? 'quick' : 'slow'}.`
    : `Real ${real} where it was recorded, simulated ${simulated} on this platform: ${formatPercent(offBy)} ${way ? 'quicker' : 'slower'}.`;
}

/** What a reader must know to read the times right. */
export function caveatsOf({ asRecorded }: ReplayResult): string[] {
  const named = asRecorded.slice(0, MAX_NAMED).map(({ call, share }) => `${call} ${formatPercent(share)}`);
  const more = asRecorded.length > MAX_NAMED ? `, and ${asRecorded.length - MAX_NAMED} more` : '';
  return [
    "Computing is taken as it was recorded. A wait includes the partner's lateness, so its gap may come from another call.",
    ...(named.length > 0
      ? [`Replayed as their real duration, with their share of the time: ${named.join(', ')}${more}.`]
      : []),
  ];
}

/** A header and its rows. The first two columns are names. */
export function callTable(calls: readonly CallTimes[], realSeconds: number): string[][] {
  return [
    ['Call', 'Sizes', 'Calls', 'Real', 'Simulated', 'Gap, of the run'],
    ...calls.map((call) => [
      call.call,
      call.toBytes === 0 ? '-' : `${formatBytes(call.fromBytes)} to ${formatBytes(call.toBytes + 1)}`,
      String(call.count),
      formatSeconds(call.realSeconds),
      formatSeconds(call.simulatedSeconds),
      formatSignedPercent(gapOf(call) / realSeconds),
    ]),
  ];
}
