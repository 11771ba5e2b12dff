import { join, relative } from 'node:path';
import { formatBandwidth, formatBytes, formatCommand, formatPercent, formatSeconds } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { SUFFIXES } from '../../files/names.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { Validation } from '../../schema/validation.js';
import {
  describeMethod,
  describeProtocolChecks,
  describeScoredOn,
  factorTable,
  scoreTable,
} from '../../simulator/describe.js';
import type { DryRun } from '../../tasks/dry-run.js';
import { viewThresholds } from './breakpoints.js';
import { formatTable } from './table.js';

export function viewResult(result: CalibrationResult, hasReport: boolean): string {
  const { model, route, settings } = result;
  const near = relative('.', result.folder);
  const path = (suffix: string): string => join(near.startsWith('..') ? result.folder : near, result.prefix + suffix);
  const calls = ['smpi/wtime', 'smpi/iprobe', 'smpi/test'].flatMap((name) =>
    name in settings ? `${name} ${formatSeconds(Number(settings[name]))}` : [],
  );
  const simulate = [
    'smpirun',
    '-np',
    '2',
    '-platform',
    path(SUFFIXES.platform),
    '-hostfile',
    path(SUFFIXES.hostfile),
    './program',
  ];
  return [
    viewThresholds(result),
    `Calibrated from ${formatBytes(model.range.fromBytes)} to ${formatBytes(model.range.toBytes)}. The factors are relative to a route of ${formatBandwidth(route.bytesPerSecond)} and ${formatSeconds(route.latencySeconds)}.`,
    [
      formatTable(factorTable(settings), 0),
      ...(calls.length > 0 ? [calls.join(', ')] : []),
      ...viewUncertainty(result),
    ].join('\n'),
    viewValidation(result.validation),
    formatTable([
      ['Settings', path(SUFFIXES.output)],
      ...(hasReport ? [['Report', path(SUFFIXES.report)]] : []),
      ['Simulate', formatCommand(simulate)],
    ]),
  ].join('\n\n');
}

function viewUncertainty({ model }: CalibrationResult): string[] {
  const widths = model.curves.roundTrip.segments.flatMap(({ uncertainty }) => uncertainty ?? []);
  if (widths.length === 0) return [];
  const [least, most] = [Math.min(...widths), Math.max(...widths)].map(formatPercent);
  return [
    `From the spread between launches, the round trip's segments are uncertain by ${least ?? ''} to ${most ?? ''} (95%).`,
  ];
}

export function viewValidation(validation: Validation): string {
  const lines = [
    `${describeMethod(validation)}, ${describeScoredOn(validation)}:`,
    formatTable(scoreTable(validation), 2),
  ];
  return [...lines, describeProtocolChecks(validation) ?? []].flat().join('\n');
}

export function viewPlan(plan: DryRun): string {
  const { sizes, heldOut, launches, budgetSeconds } = plan;
  const bursts = launches.flat();
  const table = formatTable([
    [
      'Sizes',
      `${sizes.length}, from ${formatBytes(at(sizes, 0))} to ${formatBytes(at(sizes, -1))}; ${heldOut.length} held out of the fit`,
    ],
    [
      'Calls',
      `${bursts.reduce((sum, [, , calls]) => sum + calls, 0)}, in ${bursts.length} bursts over ${launches.length} launches`,
    ],
    [
      'Time',
      `about ${formatSeconds(plan.estimatedSeconds)} of measuring${budgetSeconds === null ? '' : `, in a budget of ${budgetSeconds} s`}`,
    ],
    ['Seed', String(plan.seed)],
  ]);
  return [viewThresholds({ ...plan, search: null }), table, 'Dry run: nothing was written.'].join('\n\n');
}
