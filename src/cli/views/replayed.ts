import { counted, formatBytes, formatCommand, formatPercent, formatSeconds } from '../../base/format.js';
import type { ReplayResult } from '../../base/schema/recording.js';
import type { RecordResult } from '../../tasks/record.js';
import { callTable, caveatsOf, headlinesOf } from '../../report/wording/replay.js';
import { MOST_SLICES } from '../../check/replay/trace.js';
import { culpritTable, describeLeftAlone, describeSpent, whatIfTable } from '../../report/wording/what-if.js';
import { formatTable } from './table.js';
import { wrapped } from './text.js';

export function viewRecorded(
  { calls, ranks, hosts, realSeconds, mpiShare, bytes }: RecordResult,
  folder: string,
): string {
  return [
    `Recorded ${counted(calls, 'call')} of ${counted(ranks, 'rank')} on ${counted(hosts.length, 'host')}, in ${formatBytes(bytes)}: ${formatSeconds(realSeconds)}, ${formatPercent(mpiShare)} of it inside MPI.`,
    `  To replay it, give the command replay ${formatCommand([folder])} and then the folder of a calibration.`,
  ].join('\n');
}

/** With more what-ifs, their second table would not fit one screen. The page has it. */
const MOST_FOR_CULPRITS = 4;

export function viewReplayed(result: ReplayResult): string {
  const { largestGaps, warnings, whatIf, uneditedSeconds, trace, output } = result;
  const showsGaps = largestGaps.length > 0 && uneditedSeconds === null;
  const answer =
    whatIf.length > 0
      ? [
          formatTable(whatIfTable(result), 1),
          whatIf.length <= MOST_FOR_CULPRITS && formatTable(culpritTable(result, 1)),
          wrapped(`The parts are an average rank's. ${describeLeftAlone(result)}`.trim()),
        ]
      : [
          showsGaps && `Most of the gap, for an average rank:\n${formatTable(callTable(largestGaps, result), 2)}`,
          wrapped(describeSpent(result.spent).join(' ')),
        ];
  const written = [
    output !== null && `Wrote ${output}.`,
    trace &&
      `Wrote ${trace.path}${trace.isMerged ? `, with short calls merged, since there are over ${MOST_SLICES}` : ''}.`,
  ];
  return [
    headlinesOf(result).join('\n'),
    ...answer,
    ...warnings.map(({ message, remedy }) => `${message}\n  ${remedy}`),
    whatIf.length === 0 && caveatsOf(result).join('\n'),
    written.filter(Boolean).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}
