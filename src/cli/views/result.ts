import { join, relative } from 'node:path';
import { formatBytes, formatPercent, formatSeconds } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { formatThresholds } from '../../core/protocols.js';
import { SUFFIXES } from '../../files/names.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { Validation } from '../../schema/validation.js';
import { describeRoute } from '../../settings/nominal.js';
import type { DryRun } from '../../tasks/calibrate/dry-run.js';
import { platformSuffix, recordCommand, replayCommand, simulateCommand } from '../../wording/commands.js';
import {
  describeMethod,
  describePlatform,
  describeProtocolChecks,
  describeScoredOn,
  factorTable,
  patternTable,
  scoreTable,
  summaryTable,
} from '../../wording/result.js';
import { viewThresholds } from './breakpoints.js';
import { formatTable } from './table.js';

export interface ViewFlags {
  report?: boolean;
  verbose?: boolean;
}

export function viewResult(result: CalibrationResult, flags: ViewFlags): string {
  const { model, sameHost, uncalibrated } = result;
  const near = relative('.', result.folder);
  const path = (suffix: string): string => join(near.startsWith('..') ? result.folder : near, result.prefix + suffix);
  const gaps = [...uncalibrated.map(({ message }) => message), `Messages above ${formatBytes(model.range.toBytes)}.`];
  return [
    viewThresholds(result) + (sameHost ? `\nWithin a host, they are ${formatThresholds(sameHost.thresholds)}.` : ''),
    viewValidation(result.validation, flags),
    ...(flags.verbose ? [viewSettings(result)] : []),
    ['Not calibrated:', ...gaps.map((gap) => `  ${gap}`)].join('\n'),
    formatTable([
      ['Platform', describePlatform(result.platform)],
      ['Settings', path(SUFFIXES.output)],
      ...(flags.report === false ? [] : [['Report', path(SUFFIXES.report)]]),
      ['Simulate', simulateCommand(result, path(platformSuffix(result)), path(SUFFIXES.hostfile))],
      ['Check it', recordCommand(result)],
      ['', replayCommand(result, path('').slice(0, -result.prefix.length) || '.')],
    ]),
  ].join('\n\n');
}

function viewSettings(result: CalibrationResult): string {
  const { route, settings } = result;
  const single = Object.entries(settings).filter(([, value]) => !value.includes(':'));
  return [
    `The factors are relative to a route of ${describeRoute(route)}.`,
    formatTable(factorTable(settings), 0),
    formatTable(single),
    ...viewUncertainty(result),
  ].join('\n');
}

function viewUncertainty({ model }: CalibrationResult): string[] {
  const widths = model.curves.roundTrip.segments.flatMap(({ uncertainty }) => uncertainty ?? []);
  if (widths.length === 0) return [];
  const [least, most] = [Math.min(...widths), Math.max(...widths)].map(formatPercent);
  return [
    `From the spread between launches, the round trip's segments are uncertain by ${least ?? ''} to ${most ?? ''} (95%).`,
  ];
}

export function viewValidation(validation: Validation, { verbose }: ViewFlags): string {
  const summary = [
    `${describeMethod(validation)}, ${describeScoredOn(validation)}:`,
    formatTable(summaryTable(validation)),
  ];
  if (!verbose) return summary.join('\n');
  return [
    summary.join('\n'),
    ...(validation.patterns.length > 0 ? [formatTable(patternTable(validation), 2)] : []),
    [formatTable(scoreTable(validation), 2), describeProtocolChecks(validation) ?? []].flat().join('\n'),
  ].join('\n\n');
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
