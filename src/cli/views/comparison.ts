import {
  counted,
  formatBandwidth,
  formatBytes,
  formatFlops,
  formatPercent,
  formatSeconds,
  formatSignedPercent,
} from '../../base/format.js';
import type { Comparison, PairChanges, ThresholdChange } from '../../check/compare/compare.js';
import type { Verdict } from '../../check/compare/verdict.js';
import { formatThreshold, ISEND_THRESHOLD_NAMES, THRESHOLD_SETTINGS } from '../../base/protocols.js';
import { formatTable } from './table.js';
import { wrapped } from './text.js';

const FORMATS = { count: String, flopsPerSecond: formatFlops, bytesPerSecond: formatBandwidth, seconds: formatSeconds };

export function viewComparison(comparison: Comparison): string {
  const { sameHost, clusterChanges, mpiVersions, pairHosts } = comparison;
  const cluster = clusterChanges.map((change) => [
    change.what,
    FORMATS[change.unit](change.a),
    FORMATS[change.unit](change.b),
    ...verdictCells(change),
  ]);

  return [
    ...viewPair(comparison, ''),
    ...(sameHost ? viewPair(sameHost, ' within a host') : []),
    ...changesTable('Cluster', cluster),
    ...(mpiVersions.a === mpiVersions.b
      ? []
      : [`MPI: ${mpiVersions.a ?? 'unknown'} in A, ${mpiVersions.b ?? 'unknown'} in B`]),
    ...(pairHosts?.differs
      ? [`The pair ran on ${counted(pairHosts.a, 'host')} in A, and on ${counted(pairHosts.b, 'host')} in B: DIFFERENT`]
      : []),
    viewAnswer(comparison),
  ].join('\n\n');
}

function viewAnswer({ timeChanges, tolerance, differs, whyCannotTell }: Comparison): string {
  if (whyCannotTell !== null)
    return wrapped(`Cannot tell: ${whyCannotTell}. Measure again on quiet hosts, or with a larger --budget.`);
  const allowed = timeChanges.length > 0 ? ` (times may differ by ${formatPercent(tolerance)} plus their noise)` : '';
  return `${differs ? 'The two differ' : 'The two agree'}${allowed}.`;
}

const CAUSES = { noise: 'too noisy', 'only-in-a': 'only in A', 'only-in-b': 'only in B' };

function viewPair(
  { thresholdChanges, isendThresholdChanges, timeChanges, notJudged }: PairChanges,
  where: string,
): string[] {
  const rowsOf = (changes: ThresholdChange[], names: Record<ThresholdChange['name'], string>): string[][] =>
    changes.map(({ name, a, b, differs }) => [names[name], formatThreshold(a), formatThreshold(b), word(differs)]);
  const showsIsend = isendThresholdChanges.some(
    ({ a, b }, index) => a !== thresholdChanges[index]?.a || b !== thresholdChanges[index].b,
  );
  const thresholds = [
    ...rowsOf(thresholdChanges, THRESHOLD_SETTINGS),
    ...(showsIsend ? rowsOf(isendThresholdChanges, ISEND_THRESHOLD_NAMES) : []),
  ];
  const notJudgedRanges = notJudged.map(
    ({ fromBytes, toBytes, cause }) => `${formatBytes(fromBytes)} to ${formatBytes(toBytes)} (${CAUSES[cause]})`,
  );
  const times = timeChanges.map((range) => [
    `${formatBytes(range.fromBytes)} to ${formatBytes(range.toBytes)}`,
    formatSeconds(range.aSeconds),
    formatSeconds(range.bSeconds),
    ...verdictCells(range),
  ]);
  return [
    formatTable([[`Threshold${where}`, 'A', 'B', ''], ...thresholds], 1),
    ...changesTable(`Predicted round trip${where}`, times),
    ...(notJudgedRanges.length > 0 ? [wrapped(`Not judged${where}: ${notJudgedRanges.join(', ')}.`)] : []),
  ];
}

function changesTable(title: string, rows: string[][]): string[] {
  return rows.length > 0 ? [formatTable([[title, 'A', 'B', 'Change', 'Noise', ''], ...rows], 1)] : [];
}

function verdictCells({ change, noise, differs, isJudged = true }: Verdict & { isJudged?: boolean }): string[] {
  return [
    formatSignedPercent(change),
    noise === null ? '-' : formatPercent(noise),
    differs || isJudged ? word(differs) : 'cannot tell',
  ];
}

function word(differs: boolean): string {
  return differs ? 'DIFFERENT' : 'same';
}
