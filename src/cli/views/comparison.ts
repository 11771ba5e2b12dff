import {
  formatBandwidth,
  formatBytes,
  formatFlops,
  formatPercent,
  formatSeconds,
  formatSignedPercent,
} from '../../base/format.js';
import type { Comparison, PairChanges } from '../../check/compare/compare.js';
import type { Verdict } from '../../check/compare/verdict.js';
import { formatThreshold, THRESHOLD_SETTINGS } from '../../base/protocols.js';
import { formatTable } from './table.js';

const FORMATS = { count: String, flopsPerSecond: formatFlops, bytesPerSecond: formatBandwidth, seconds: formatSeconds };

export function viewComparison(comparison: Comparison): string {
  const { timeChanges, sameHost, clusterChanges, mpiVersions, tolerance, differs } = comparison;
  const cluster = clusterChanges.map((change) => [
    change.what,
    FORMATS[change.unit](change.a),
    FORMATS[change.unit](change.b),
    ...verdictCells(change),
  ]);
  const allowed = timeChanges.length > 0 ? ` (times may differ by ${formatPercent(tolerance)} plus their noise)` : '';
  return [
    ...viewPair(comparison, ''),
    ...(sameHost ? viewPair(sameHost, ' within a host') : []),
    ...changesTable('Cluster', cluster),
    ...(mpiVersions.a === mpiVersions.b
      ? []
      : [`MPI: ${mpiVersions.a ?? 'unknown'} in A, ${mpiVersions.b ?? 'unknown'} in B`]),
    `${differs ? 'The two differ' : 'The two agree'}${allowed}.`,
  ].join('\n\n');
}

function viewPair({ thresholdChanges, timeChanges }: PairChanges, where: string): string[] {
  const thresholds = thresholdChanges.map(({ name, a, b, differs }) => [
    THRESHOLD_SETTINGS[name],
    formatThreshold(a),
    formatThreshold(b),
    word(differs),
  ]);
  const times = timeChanges.map((range) => [
    `${formatBytes(range.fromBytes)} to ${formatBytes(range.toBytes)}`,
    formatSeconds(range.aSeconds),
    formatSeconds(range.bSeconds),
    ...verdictCells(range),
  ]);
  return [
    formatTable([[`Threshold${where}`, 'A', 'B', ''], ...thresholds], 1),
    ...changesTable(`Predicted round trip${where}`, times),
  ];
}

function changesTable(title: string, rows: string[][]): string[] {
  return rows.length > 0 ? [formatTable([[title, 'A', 'B', 'Change', 'Noise', ''], ...rows], 1)] : [];
}

function verdictCells({ change, noise, differs }: Verdict): string[] {
  return [formatSignedPercent(change), noise === null ? '-' : formatPercent(noise), word(differs)];
}

function word(differs: boolean): string {
  return differs ? 'DIFFERENT' : 'same';
}
