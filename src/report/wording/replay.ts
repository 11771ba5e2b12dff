// The words and tables of a replay, shared by the terminal and the page.
import { max } from 'simple-statistics';
import {
  formatBytes,
  formatMiss,
  formatPercent,
  formatSeconds,
  formatSignedPercent,
  significant,
} from '../../base/format.js';
import { MIN_CPU_SHARE } from '../../base/limits.js';
import { at } from '../../base/lists.js';
import { byCall, gapOf } from '../../check/replay/gap.js';
import type { Warning } from '../../base/schema/common.js';
import type { CallTimes, Recording, ReplayResult } from '../../base/schema/recording.js';
import { offBy } from '../../check/score/patterns.js';
import { formatRatio } from './what-if.js';

const MAX_NAMED = 6;

/** Of the real time. Less is not worth a place in the first lines. */
const NOTABLE_SHARE = 0.05;

/** The first lines: the two times, and whatever makes them say less than they seem to. */
export function headlinesOf(result: ReplayResult): string[] {
  const { realSeconds, simulatedSeconds, asRecordedShare, unrecordedProcesses, unrecordedShare, cancellingShare } =
    result;
  const { uneditedSeconds, sharedProcessor } = result;
  const isRecordedCluster = result.isRecordedCluster && !sharedProcessor;
  const calibrated = uneditedSeconds ?? simulatedSeconds;
  const [real, simulated] = [formatSeconds(realSeconds), formatSeconds(calibrated)];
  // Against another cluster's time a gap is no error, and a percentage could be read both ways.
  const gap = (ratio: number): string =>
    isRecordedCluster ? formatMiss(offBy(ratio) || 0, ratio < 1) : `${formatRatio(ratio || 1)} times as long`;
  const restRatio = (1 + result.simulatedOffBy) ** Math.sign(gapOf(result));
  const gaps = byCall(result.calls).sort((a, b) => gapOf(a) - gapOf(b));
  const named = (index: number): string =>
    `${at(gaps, index).call} (${formatSignedPercent(gapOf(at(gaps, index)) / realSeconds)})`;
  const lines = [
    isRecordedCluster
      ? `Real ${real}, simulated ${simulated}: ${gap(calibrated / realSeconds)}.`
      : `Real ${real} where it was recorded, simulated ${simulated} on this platform: ${gap(calibrated / realSeconds)}.`,
    sharedProcessor && 'That says nothing of the platform: the recorded ranks shared a processor.',
    uneditedSeconds !== null &&
      `That is without the edit to the platform. With it: ${formatSeconds(simulatedSeconds)}, which is ${formatRatio(simulatedSeconds / uneditedSeconds || 1)} times that simulated time.`,
    unrecordedProcesses > 0 &&
      `That says little: ${formatPercent(unrecordedShare)} of the program's processes were not recorded, and their work is not simulated.`,
    asRecordedShare > NOTABLE_SHARE &&
      `${formatPercent(asRecordedShare)} of the run is not simulated, but taken at its real duration.${uneditedSeconds === null ? ` The rest is ${gap(restRatio)}.` : ''}`,
    uneditedSeconds === null &&
      cancellingShare > Math.max(NOTABLE_SHARE, Math.abs(gapOf(result)) / realSeconds) &&
      `Errors cancel in that total: ${named(0)} is too fast, and ${named(-1)} too slow, in shares of the run.`,
  ];
  return lines.filter((line) => line !== false);
}

/** Less may be one time slice that the system took. */
const LEAST_STARVED_SECONDS = 0.02;

/** Undefined unless a rank waited for a processor for much of its time. */
export function sharedProcessorWarning({ ranks }: Recording): Warning | undefined {
  const shares = ranks.map(({ starvedSeconds = 0, seconds }) =>
    starvedSeconds > LEAST_STARVED_SECONDS ? starvedSeconds / seconds : 0,
  );
  const most = max(shares);
  if (most <= 1 - MIN_CPU_SHARE) return undefined;
  return {
    code: 'shared-processor',
    message: `The ranks shared a processor, with each other or with other work: rank ${shares.indexOf(most)} waited for one for ${formatPercent(Math.min(1, most))} of the run. That waiting is in the recorded times.`,
    remedy: 'Record again with a core for each rank, on quiet hosts.',
  };
}

export function unrecordedWarning(processes: number): Warning {
  return {
    code: 'unrecorded-processes',
    message: `The program worked with ${processes === 1 ? 'a process' : `${processes} processes`} of another job, as after MPI_Comm_spawn. Only the ranks that the launcher started are recorded.`,
    remedy: 'Start all the ranks with the launcher, as python -m mpi4py.futures does for a pool.',
  };
}

/** What a reader must know to read the times right. */
export function caveatsOf({ asRecorded }: ReplayResult): string[] {
  const named = asRecorded.slice(0, MAX_NAMED).map(({ call, share }) => `${call} ${formatPercent(share)}`);
  const more = asRecorded.length > MAX_NAMED ? `, and ${asRecorded.length - MAX_NAMED} more` : '';
  return [
    "Computing is taken as it was recorded. A wait includes the partner's lateness, so its gap may come from another call.",
    ...(asRecorded.some(({ call }) => /^MPI_(Start|Psend_init|Precv_init)/.test(call))
      ? ['Partitioned messages, and persistent collectives from outside the MPI standard, are not simulated.']
      : []),
    ...(named.length > 0
      ? [`Replayed as their real duration, with their share of the time: ${named.join(', ')}${more}.`]
      : []),
  ];
}

/** A header and its rows. The first two columns are names, and the figures are those of an average rank. */
export function callTable(calls: readonly CallTimes[], { realSeconds, ranks }: ReplayResult): string[][] {
  return [
    ['Call', 'Sizes', 'Calls', 'Real', 'Simulated', 'Gap, of the run'],
    ...calls.map((call) => [
      call.call,
      call.toBytes === 0 ? '-' : `${formatBytes(call.fromBytes)} to ${formatBytes(call.toBytes + 1)}`,
      String(call.count < 100 * ranks ? significant(call.count / ranks, 3) : Math.round(call.count / ranks)),
      formatSeconds(call.realSeconds),
      formatSeconds(call.simulatedSeconds),
      formatSignedPercent(gapOf(call) / realSeconds),
    ]),
  ];
}
