// The words and tables for where a replay's time goes, and for its what-ifs.
import { formatPercent, formatSeconds, MOST_OFF_BY, significant } from '../../base/format.js';
import type { ReplayResult, TimeSpent, WhatIf } from '../../base/schema/recording.js';
import { parseChange } from '../../check/replay/what-if.js';

export const PARTS = {
  computingSeconds: 'Computing',
  transferringSeconds: 'Transferring',
  waitingSeconds: 'Waiting',
  asRecordedSeconds: 'As recorded',
} as const;
export type Part = keyof typeof PARTS;

/** Of a run. Less is SimGrid's rounding. */
const NEGLIGIBLE = 1e-5;

export function formatRatio(ratio: number): string {
  if (ratio >= MOST_OFF_BY) return 'over a million';
  return ratio >= 0.1 && ratio < 100 ? ratio.toFixed(2) : String(significant(ratio, 2));
}

/** The unchanged simulation, and then each what-if. */
export function scenariosOf({ simulatedSeconds, spent, whatIf }: ReplayResult): WhatIf[] {
  return [{ change: 'unchanged', simulatedSeconds, ratio: 1, spent }, ...whatIf];
}

/** A header and its rows. The parts are those of an average rank. */
export function whatIfTable(result: ReplayResult): string[][] {
  const parts = (Object.keys(PARTS) as Part[]).slice(0, 3);
  return [
    ['What if', 'Time', 'Ratio', ...parts.map((part) => PARTS[part])],
    ...scenariosOf(result).map(({ change, simulatedSeconds, ratio, spent }) => [
      change,
      formatSeconds(simulatedSeconds),
      formatRatio(ratio),
      ...parts.map((part) => formatSeconds(spent[part] < NEGLIGIBLE * simulatedSeconds ? 0 : spent[part])),
    ]),
  ];
}

/** A header and its rows, which are all text, with at most so many names in a cell. */
export function culpritTable(result: ReplayResult, most: number): string[][] {
  return [
    ['What if', most > 1 ? 'Calls that cost most' : 'Costliest call', 'Holds the others up'],
    ...scenariosOf(result).map(({ change, spent }) => [
      change,
      costliestCalls(spent, most) || '-',
      lateRanks(spent, most) || 'no one rank',
    ]),
  ];
}

export function describeSpent(spent: TimeSpent): string[] {
  const time = (part: Part): string => formatSeconds(spent[part]);
  return [
    `An average simulated rank computes for ${time('computingSeconds')}, transfers for ${time('transferringSeconds')}, and waits for a late partner for ${time('waitingSeconds')}.`,
    ...(spent.costliestCalls.length > 0 ? [`The calls that cost most: ${costliestCalls(spent)}.`] : []),
    ...(spent.lateRanks.length > 0
      ? [`By their share of the waiting, these hold the others up: ${lateRanks(spent)}.`]
      : []),
  ];
}

/** Which costs the changes leave alone. */
export function describeLeftAlone({ whatIf, spent }: ReplayResult): string {
  const changes = whatIf.map(({ change }) => parseChange(change));
  const sentences = [
    changes.some(({ latency, bandwidth }) => latency !== 1 || bandwidth !== 1) &&
      "Latency and bandwidth leave alone the calls' own overheads, and messages within a host.",
    changes.some(({ speed }) => speed !== 1) && "Speed changes the recorded computing, and none of the MPI's own work.",
    changes.some(({ isIdeal }) => isIdeal) && 'Ideal leaves the computing, and the waits for it.',
    spent.asRecordedSeconds > 0 &&
      `Polls, and calls that are taken at their real duration, keep their number and length: ${formatSeconds(spent.asRecordedSeconds)}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

function costliestCalls({ costliestCalls: calls }: TimeSpent, most?: number): string {
  return calls
    .slice(0, most)
    .map(({ call, seconds }) => `${call} ${formatSeconds(seconds)}`)
    .join(', ');
}

function lateRanks({ lateRanks: ranks }: TimeSpent, most?: number): string {
  return ranks
    .slice(0, most)
    .map(({ rank, share }) => `rank ${rank} (${formatPercent(share)})`)
    .join(', ');
}
