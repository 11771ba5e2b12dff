import { counted, formatBytes, formatCommand, formatPercent, formatSeconds } from '../../base/format.js';
import type { ReplayResult } from '../../base/schema/recording.js';
import type { RecordResult } from '../../tasks/record.js';
import { callTable, caveatsOf, headlinesOf } from '../../report/wording/replay.js';
import { formatTable } from './table.js';

export function viewRecorded(
  { calls, ranks, hosts, realSeconds, mpiShare, bytes }: RecordResult,
  folder: string,
): string {
  return [
    `Recorded ${counted(calls, 'call')} of ${counted(ranks, 'rank')} on ${counted(hosts.length, 'host')}, in ${formatBytes(bytes)}: ${formatSeconds(realSeconds)}, ${formatPercent(mpiShare)} of it inside MPI.`,
    `  To replay it, give the command replay ${formatCommand([folder])} and then the folder of a calibration.`,
  ].join('\n');
}

export function viewReplayed(result: ReplayResult): string {
  const { largestGaps, realSeconds, warnings, output } = result;
  return [
    headlinesOf(result).join('\n'),
    ...(largestGaps.length > 0
      ? [`Most of the gap, for an average rank:\n${formatTable(callTable(largestGaps, realSeconds), 2)}`]
      : []),
    ...warnings.map(({ message, remedy }) => `${message}\n  ${remedy}`),
    caveatsOf(result).join('\n'),
    ...(output === null ? [] : [`Wrote ${output}.`]),
  ].join('\n\n');
}
