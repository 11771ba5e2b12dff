// Where a replay leaves the real run, and what would help.
import { max, min, sum } from 'simple-statistics';
import { collectiveOf, PATTERNS, type PatternName } from '../../base/experiments/table.js';
import { formatBytes, formatMiss, formatOff, formatPercent, formatSeconds } from '../../base/format.js';
import { groupBy } from '../../base/lists.js';
import { areOneHost, hostsOf } from '../../base/layout.js';
import { finiteThresholds } from '../../base/protocols.js';
import type { Warning } from '../../base/schema/common.js';
import type { CallTimes, Recording, Replayed, ReplayResult, Times } from '../../base/schema/recording.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { PatternScore } from '../../base/schema/validation.js';
import { offBy } from '../score/patterns.js';

/** The calls that are shown make up this share of all the calls' differences, in at most so many rows. */
const EXPLAINED = { share: 0.8, rows: 6 };

/** Of the real time. What takes less is not worth advice. */
const NOTABLE_SHARE = 0.02;

export function gapOf({ realSeconds, simulatedSeconds }: Times): number {
  return simulatedSeconds - realSeconds;
}

export function largestGaps(calls: readonly CallTimes[]): CallTimes[] {
  const sizeOf = (call: CallTimes): number => Math.abs(gapOf(call));
  let left = EXPLAINED.share * sum(calls.map(sizeOf));
  const shown: CallTimes[] = [];
  for (const call of calls.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, EXPLAINED.rows)) {
    if (left > 0) shown.push(call);
    left -= sizeOf(call);
  }
  return shown;
}

/** The times of each call over all its sizes, the longest first. */
export function byCall(calls: readonly CallTimes[]): (Times & { call: string })[] {
  return [...groupBy(calls, ({ call }) => call)]
    .map(([call, own]) => ({
      call,
      realSeconds: sum(own.map(({ realSeconds }) => realSeconds)),
      simulatedSeconds: sum(own.map(({ simulatedSeconds }) => simulatedSeconds)),
    }))
    .sort((a, b) => b.realSeconds - a.realSeconds);
}

/** The calls with which a program starts or meets the processes of another job. */
const JOINING = /^MPI_Comm_(spawn|connect|accept|join)/;

type Doubts = Pick<
  ReplayResult,
  'simulatedOffBy' | 'asRecordedShare' | 'unrecordedProcesses' | 'unrecordedShare' | 'cancellingShare'
>;

/** What the two totals hide. */
export function doubtsOn(
  { calls, realSeconds, simulatedSeconds }: Replayed,
  { ranks, otherProcesses }: Recording,
): Doubts {
  const copied = sum(calls.flatMap((call) => (call.asRecorded ? call.realSeconds : [])));
  const gaps = byCall(calls).map(gapOf);
  const [slow, quick] = [sum(gaps.filter((gap) => gap > 0)), -sum(gaps.filter((gap) => gap < 0))];
  const unrecordedProcesses = otherProcesses ?? Number(calls.some(({ call }) => JOINING.test(call)));
  const rest = (seconds: number): number => Math.max(seconds - copied, Number.EPSILON);
  return {
    simulatedOffBy: offBy(rest(simulatedSeconds) / rest(realSeconds)),
    asRecordedShare: Math.min(1, copied / realSeconds) || 0,
    unrecordedProcesses,
    unrecordedShare: unrecordedProcesses / (unrecordedProcesses + ranks.length),
    cancellingShare: Math.min(slow, quick) / realSeconds || 0,
  };
}

/** What holds on any platform. */
export function adviceOnProgram({ strided, realSeconds }: Replayed, { stoppedAtLimit }: Recording): Warning[] {
  const advice: (Warning | false)[] = [
    strided.realSeconds > NOTABLE_SHARE * realSeconds && {
      code: 'strided-datatype',
      message: `Calls with a strided datatype take ${formatPercent(strided.realSeconds / realSeconds)} of the time. They are replayed as dense bytes, without the cost of packing them.`,
      remedy: 'Expect these to be too fast. What a program packs by itself is recorded as computing.',
    },
    stoppedAtLimit && {
      code: 'recording-limit',
      message: `The recording stopped at its limit, so this is only the program's first ${formatSeconds(realSeconds)}.`,
      remedy: 'Record a shorter run, or raise --max-size.',
    },
  ];
  return advice.filter((some) => some !== false);
}

/** The calibration's patterns that are like a call, beside the collective of its own name. */
const LIKE_MESSAGES: PatternName[] = ['Exchange', 'SendExchange', 'Halo', 'WholeHalo', 'IsendStream', 'SendStream'];

/** By how much a call or a pattern is far off, and what share of the run that must be. */
const FAR_OFF = { by: 0.15, share: 0.05 };

const LEAST_ISEND_BYTES = 1024;

/** Where the replay is far off in a kind of call that the calibration did not get back either. */
export function adviceOnScores({ calls, realSeconds }: Replayed, { validation }: CalibrationResult): Warning[] {
  return byCall(calls).flatMap((own) => {
    const off = offBy(own.simulatedSeconds / own.realSeconds);
    const name = own.call.toLowerCase().replace(/^mpi_i?|(v|w|_block)?(_c)?$/g, '');
    const isLike = ({ pattern }: PatternScore): boolean =>
      /send|recv|wait/.test(name) ? LIKE_MESSAGES.includes(pattern) : collectiveOf(pattern) === name;
    const [worst] = validation.patterns.filter(isLike).sort((a, b) => b.typical - a.typical);
    if (!worst || Math.min(off, worst.typical) < FAR_OFF.by || Math.abs(gapOf(own)) < FAR_OFF.share * realSeconds)
      return [];
    return {
      code: 'scored-badly',
      message: `${own.call} is ${formatMiss(off, gapOf(own) < 0)}, and the calibration was ${formatOff(worst.typical)} off in its own test of that kind (${PATTERNS[worst.pattern].title}).`,
      remedy:
        'So the platform is the likely cause, and not the recording. Calibrate again on quiet hosts, with a larger --budget.',
    };
  });
}

/** Where the waits of a program of MPI_Isend are far off, on a platform that gives that call MPI_Send's threshold. */
export function adviceOnIsend(
  { calls, realSeconds }: Replayed,
  run: CalibrationResult,
  hasOwnThresholds: boolean,
): Warning[] {
  const { sendIsDetached, isend } = finiteThresholds(run);
  if (run.isendThresholds && (hasOwnThresholds || !isend)) return [];
  // Where an MPI has a threshold of its own for MPI_Isend, it is the lower one, but not among the smallest sizes.
  const limits = [sendIsDetached, isend?.sendIsDetached ?? Math.min(sendIsDetached, LEAST_ISEND_BYTES)];
  const inDoubt = calls.filter(({ fromBytes, toBytes }) => toBytes >= min(limits) && fromBytes < max(limits));
  const waits = byCall(inDoubt).filter(({ call }) => /^MPI_(Wait|Test)/.test(call));
  const isOff = (own: Times): boolean =>
    offBy(own.simulatedSeconds / own.realSeconds) > 1 && Math.abs(gapOf(own)) > FAR_OFF.share * realSeconds;
  const off = waits.find(isOff);
  if (!off || !inDoubt.some(({ call }) => /^MPI_(Isend|Start)/.test(call))) return [];
  const cause = isend
    ? `MPI_Isend waits for its receiver from ${isend.sendIsDetached} B`
    : 'The run did not ask from which size MPI_Isend waits for its receiver';
  return [
    {
      code: 'isend-threshold',
      message: `${off.call} is ${formatMiss(offBy(off.simulatedSeconds / off.realSeconds), gapOf(off) < 0)}. ${cause}, and this platform has only MPI_Send's ${sendIsDetached} B.`,
      remedy: isend
        ? 'Use the compiled platform, on a SimGrid for which smpitune validate names nothing that it lacks.'
        : 'On UCX the two differ. Run smpitune find-breakpoints, and give its size to fit with --isend-threshold.',
    },
  ];
}

export function adviceOn({ calls, realSeconds }: Replayed, { ranks }: Recording, run: CalibrationResult): Warning[] {
  const shareOf = (some: readonly CallTimes[]): number =>
    sum(some.map((call) => Math.max(call.realSeconds, call.simulatedSeconds))) / realSeconds;
  const { model, sameHost, hosts } = run;
  const large = calls.filter(
    ({ fromBytes, count, bytes }) => Math.max(fromBytes, bytes / count || 0) > model.range.toBytes,
  );
  const largest = Math.max(0, ...large.map(({ toBytes }) => toBytes + 1));
  const recordedHosts = hostsOf(ranks).length;
  const isOneHost = areOneHost(hosts);
  const advice: (Warning | false)[] = [
    shareOf(large) > NOTABLE_SHARE && {
      code: 'beyond-range',
      message: `Calls of sizes beyond the calibrated ${formatBytes(model.range.toBytes)} take ${formatPercent(Math.min(1, shareOf(large)))} of the time.`,
      remedy: `Calibrate with -M ${Math.min(largest, 2 ** 30)}, and raise --budget if it drops sizes.`,
    },
    recordedHosts < ranks.length &&
      !sameHost &&
      !isOneHost && {
        code: 'same-host-unmeasured',
        message: 'Ranks share a host, and the run never measured messages within one.',
        remedy: 'Calibrate with --cluster and two ranks a host, or add a run within one host with fit --same-host.',
      },
    recordedHosts > 1 &&
      isOneHost && {
        code: 'same-host-run',
        message: 'The program ran on several hosts, and the run describes shared memory.',
        remedy: 'Calibrate between two hosts: -- -np 2 --hostfile hosts.',
      },
    ranks.length > 2 &&
      !model.cluster && {
        code: 'pair-only',
        message: `The program has ${ranks.length} ranks, and the run measured a pair: no load on the network, and no collective on more.`,
        remedy: "Calibrate with --cluster and the program's launcher arguments.",
      },
  ];
  return advice.filter((some) => some !== false);
}
