import { formatBytes, formatCommand, formatPercent } from '../../base/format.js';
import { describeRoute } from '../../platform/links/nominal.js';
import type { ApplyResult } from '../../tasks/apply.js';
import { describeMiss, type ApplyCheck, type Miss } from '../../tasks/apply/check-output.js';
import { formatTable } from './table.js';

export function viewApplied({ output, kind, hosts, route, replaced, kept, check }: ApplyResult): string {
  const which = hosts ? `the route between ${hosts.join(' and ')}` : 'the given route';
  const rows = [
    ...(check ? checkRows(check) : [['Unchecked', 'The output was not checked in SimGrid.']]),
    ...(replaced.length > 0 ? [['Replaced', replaced.join(', ')]] : []),
    ...(kept.length > 0 ? [['Kept', kept.join(', ')]] : []),
    ...(kind === 'flags' ? [['Simulate', `smpirun $(cat ${formatCommand([output])}) -platform ...`]] : []),
    ...(kind === 'compiled'
      ? [['Simulate', `smpirun -platform ${formatCommand([output.includes('/') ? output : `./${output}`])} ...`]]
      : []),
  ];
  return `Wrote ${output}, with the ${kind === 'compiled' ? 'measured times on' : 'factors scaled to'} ${which}, which gives ${describeRoute(route)}.\n\n${formatTable(rows)}`;
}

function checkRows({ simgridVersion, hosts, roundTrip, exchange, farthest: far }: ApplyCheck): string[][] {
  const against = (miss: Miss): string => (miss.offBy < 0.001 ? 'as calibrated' : describeMiss(miss));
  return [
    ['Checked', `in ${simgridVersion}, between ${hosts.join(' and ')}`],
    ['Round trip', against(roundTrip)],
    ['Exchange', against(exchange) + (exchange.mend === null ? '' : `. To mend that: ${exchange.mend}`)],
    [
      'Farthest pair',
      far
        ? `${far.hosts.join(' and ')}: other routes differ, and this one is up to ${formatPercent(far.offBy)} slower (${formatBytes(far.sizeBytes)})`
        : 'no sampled pair is slower',
    ],
  ];
}
