import { formatBytes, formatPercent, formatSeconds, formatSignedPercent } from '../../base/format.js';
import type { Comparison } from '../../compare/compare.js';
import { formatThreshold, THRESHOLD_SETTINGS } from '../../core/protocols.js';
import { formatTable } from './table.js';

export function viewComparison({ thresholdChanges, timeChanges, mpiVersions, tolerance, differs }: Comparison): string {
  const verdict = (changed: boolean): string => (changed ? 'DIFFERENT' : 'same');
  const thresholds = thresholdChanges.map(({ name, a, b, differs: changed }) => [
    THRESHOLD_SETTINGS[name],
    formatThreshold(a),
    formatThreshold(b),
    verdict(changed),
  ]);
  const times = timeChanges.map((range) => [
    `${formatBytes(range.fromBytes)} to ${formatBytes(range.toBytes)}`,
    formatSeconds(range.aSeconds),
    formatSeconds(range.bSeconds),
    formatSignedPercent(range.change),
    range.noise === null ? '-' : formatPercent(range.noise),
    verdict(range.differs),
  ]);
  const allowed = times.length > 0 ? ` (times may differ by ${formatPercent(tolerance)} plus their noise)` : '';
  return [
    formatTable([['Threshold', 'A', 'B', ''], ...thresholds], 1),
    ...(times.length > 0
      ? [formatTable([['Predicted round trip', 'A', 'B', 'Change', 'Noise', ''], ...times], 1)]
      : []),
    ...(mpiVersions.a === mpiVersions.b
      ? []
      : [`MPI: ${mpiVersions.a ?? 'unknown'} in A, ${mpiVersions.b ?? 'unknown'} in B`]),
    `${differs ? 'The two differ' : 'The two agree'}${allowed}.`,
  ].join('\n\n');
}
