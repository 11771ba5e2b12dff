// The report's tables, each as a header and its rows.
import { formatBandwidth, formatPercent, formatSeconds } from '../../base/format.js';
import { QUESTIONS } from './run-plots.js';
import { at, groupBy, sortedUnique } from '../../base/lists.js';
import { finiteThresholds, PROTOCOL_NAMES, protocolAt } from '../../base/protocols.js';
import { OPERATION_NAMES, OPERATIONS } from '../../base/experiments/timings.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Search } from '../../base/schema/search.js';

export function segmentsTable(result: CalibrationResult): string[][] {
  const rows = OPERATIONS.flatMap((operation) => {
    const { segments, points } = result.model.curves[operation];
    return segments.map(({ fromBytes, seconds, secondsPerByte, uncertainty }, index) => {
      const end = segments[index + 1]?.fromBytes ?? Infinity;
      const passes = operation === 'roundTrip' ? 2 : 1;
      return [
        index === 0 ? OPERATION_NAMES[operation] : '',
        PROTOCOL_NAMES[protocolAt(finiteThresholds(result), fromBytes)],
        String(fromBytes),
        end === Infinity ? 'and up' : String(end - 1),
        String(points.filter(({ sizeBytes, heldOut }) => !heldOut && sizeBytes >= fromBytes && sizeBytes < end).length),
        formatSeconds(seconds),
        secondsPerByte > 0 ? formatBandwidth(passes / secondsPerByte) : 'flat',
        uncertainty === null ? '-' : `±${formatPercent(uncertainty)}`,
      ];
    });
  });
  return [['Operation', 'Protocol', 'From (B)', 'To (B)', 'Sizes', 'Fixed time', 'Rate', '95% interval'], ...rows];
}

export function callsTable({ model, settings }: CalibrationResult): string[][] {
  const rows = (['Iprobe', 'Test', 'Wtime'] as const).map((name) => {
    const key = name.toLowerCase() as Lowercase<typeof name>;
    const [timed, setting] = [model.calls[key], settings[`smpi/${key}`]];
    return [
      `MPI_${name}`,
      `smpi/${key}`,
      timed === null ? 'not measured' : formatSeconds(timed),
      setting === undefined ? 'left out' : formatSeconds(Number(setting)),
    ];
  });
  return [['Call', 'Setting', 'As timed', 'Value'], ...rows];
}

/** The answers one byte below each threshold, and at it. */
export function evidenceTable(result: CalibrationResult, { evidence }: Search): string[][] {
  const { asyncSmall, sendIsDetached } = finiteThresholds(result);
  const sizes = sortedUnique([asyncSmall - 1, asyncSmall, sendIsDetached - 1, sendIsDetached]);
  const near = evidence
    .filter(({ sizeBytes }) => sizes.includes(sizeBytes))
    .sort((a, b) => b.question.localeCompare(a.question) || a.sizeBytes - b.sizeBytes);
  const rows = [
    ...groupBy(near, ({ question, sizeBytes, launch }) => `${question},${sizeBytes},${launch}`).values(),
  ].map((some) => {
    const { question, sizeBytes, launch } = at(some, 0);
    const counts = [true, false].map((answer) => some.filter((observation) => observation.answer === answer).length);
    const longest = formatSeconds(Math.max(...some.map(({ holdSeconds }) => holdSeconds)));
    return [QUESTIONS[question], sizeBytes, launch, ...counts, longest].map(String);
  });
  return [['Question', 'Size (B)', 'Launch', 'Yes', 'No', 'Longest hold'], ...rows];
}
