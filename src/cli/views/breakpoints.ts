import { formatBytes, formatRange } from '../../base/format.js';
import {
  differingIsend,
  finiteThresholds,
  ISEND_THRESHOLD_NAMES,
  protocolRanges,
  THRESHOLD_KEYS,
  THRESHOLD_SETTINGS,
  type CallThresholds,
} from '../../base/protocols.js';
import { formatLegacy } from '../../files/foreign/legacy-thresholds.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { BreakpointsResult, Search } from '../../base/schema/search.js';
import { searchedIsend, type Searched } from '../../measure/search/ranges.js';
import { describeIsendOnXml, describeUnstable, describeWaiting } from '../../measure/search/warnings.js';
import { formatConfig, formatFlags, formatProps, thresholdSettings } from '../../platform/settings/syntax.js';
import { formatTable } from './table.js';
import { wrapped } from './text.js';

const MEANINGS = {
  eager: 'MPI_Send returns at once, and the data moves at once',
  detached: 'MPI_Send returns at once; the data waits for the receive',
  blocking: 'MPI_Send waits for the receive (rendezvous)',
};

export function viewBreakpoints(result: BreakpointsResult, format = 'text'): string {
  const settings = thresholdSettings(finiteThresholds(result));
  if (format === 'xml') return formatConfig(settings);
  if (format === 'cfg') return formatFlags(settings).join(' ');
  if (format === 'legacy') return formatLegacy(result.thresholds, result.search.maxBytes);
  const site = formatTable([
    ['Hosts', result.hosts.join(', ')],
    ['MPI', result.mpiVersion],
  ]);
  const ranges = [
    viewRanges(result),
    describeWaiting(result.search) ?? [],
    wrapped(describeIsendOnXml(result) ?? '') || [],
  ]
    .flat()
    .join('\n');
  return [viewThresholds(result), ranges, site, formatProps(settings).join('\n')].join('\n\n');
}

/** MPI_Isend has lines only where it differs. */
export function viewThresholds(known: CallThresholds & { search: Search | null }): string {
  const rowsOf = ({ thresholds, search }: Searched, names: Record<keyof Thresholds, string>): string[][] =>
    THRESHOLD_KEYS.map((key) => {
      const unstable = search?.unstable[key];
      const value = thresholds[key] ?? (search ? `none up to ${formatBytes(search.maxBytes)}` : 'none found');
      return [names[key], `${value}${unstable ? `  (unstable: ${describeUnstable(unstable)})` : ''}`];
    });
  const isend = differingIsend(known) && searchedIsend(known);
  return formatTable([...rowsOf(known, THRESHOLD_SETTINGS), ...(isend ? rowsOf(isend, ISEND_THRESHOLD_NAMES) : [])]);
}

function viewRanges(result: BreakpointsResult): string {
  const ranges = protocolRanges(finiteThresholds(result), 0, result.search.maxBytes);
  return formatTable(
    Object.entries(MEANINGS).map(([protocol, meaning]) => {
      const range = ranges.find((some) => some.protocol === protocol);
      const sizes = !range ? 'no size' : protocol === 'blocking' ? `${range.fromBytes} B and up` : formatRange(range);
      return [protocol, sizes, meaning];
    }),
  );
}
