import { join, relative } from 'node:path';
import { formatBytes, formatPercent, formatSeconds } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { formatCallThresholds } from '../../base/protocols.js';
import { describeProtocolChecks } from '../../check/protocols.js';
import { SUFFIXES } from '../../files/names.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Validation } from '../../base/schema/validation.js';
import { describeIsendOnXml } from '../../measure/search/warnings.js';
import { describeRoute } from '../../platform/links/nominal.js';
import { isOwnSeries } from '../../base/series.js';
import { describeRows, layoutTable } from '../../report/wording/layouts.js';
import type { DryRun } from '../../tasks/calibrate/dry-run.js';
import { platformSuffix, recordCommand, replayCommand, simulateCommand } from '../../report/wording/commands.js';
import { describePlatform, factorTable, patternTable, scoreTable, summaryTable } from '../../report/wording/result.js';
import { ABOUT_COLLECTIVES, collectivesTable } from '../../report/wording/collectives.js';
import { describeSwitches } from '../../report/wording/switches.js';
import { allScores, describeClassic, describeTrust, leadingScores } from '../../report/wording/verdict.js';
import { viewThresholds } from './breakpoints.js';
import { formatTable } from './table.js';
import { labelledCommand, wrapped } from './text.js';

export interface ViewFlags {
  report?: boolean;
  verbose?: boolean;
}

/** With the classic settings' line, the verdict has six rows. */
const ROWS = 5;

/** `spelled` turns a command of ours into what this user can type. */
export function viewResult(result: CalibrationResult, flags: ViewFlags, spelled: (text: string) => string): string {
  const { sameHost } = result;
  const near = relative('.', result.folder);
  const folder = near.startsWith('..') ? result.folder : near;
  const path = (suffix: string): string => join(folder, result.prefix + suffix);
  const next = [
    labelledCommand('Simulate  ', simulateCommand(result, path(platformSuffix(result)), path(SUFFIXES.hostfile))),
    labelledCommand('Check it  ', spelled(recordCommand(result))),
    labelledCommand('          ', spelled(replayCommand(result, folder || '.'))),
    flags.report === false ? `Settings  ${path(SUFFIXES.output)}` : `Report    ${path(SUFFIXES.report)}`,
  ];
  const reductions = result.simulateOn === 'xml' && result.uncalibrated.find(({ code }) => code === 'reductions');
  const thresholds = [
    viewThresholds(result),
    sameHost && wrapped(`Within a host: ${formatCallThresholds(sameHost)}`),
    wrapped(describeIsendOnXml(result) ?? ''),
    wrapped(describeSwitches(result) ?? ''),
  ];
  return [
    thresholds.filter(Boolean).join('\n'),
    viewValidation(result.validation, flags),
    ...(flags.verbose ? [viewSettings(result), spelled(viewGaps(result))] : []),
    ...(reductions && !flags.verbose ? [wrapped(reductions.message)] : []),
    next.join('\n'),
  ].join('\n\n');
}

function viewGaps({ uncalibrated, model }: CalibrationResult): string {
  const gaps = [...uncalibrated.map(({ message }) => message), `Messages above ${formatBytes(model.range.toBytes)}.`];
  return ['Not calibrated:', ...gaps].join('\n  ');
}

function viewSettings(result: CalibrationResult): string {
  const { route, settings } = result;
  const single = Object.entries(settings).filter(([, value]) => !value.includes(':'));
  return [
    `The platform has ${describePlatform(result.platform)}.`,
    `The classic settings' factors are relative to a route of ${describeRoute(route)}.`,
    formatTable(factorTable(settings), 0),
    formatTable(single),
    ...(result.collectives.length > 0 ? [formatTable(collectivesTable(result), 3), wrapped(ABOUT_COLLECTIVES)] : []),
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
  const scores = verbose ? allScores(validation) : leadingScores(validation, ROWS);
  const { layouts } = validation;
  // The probe's own tables are many, and all were fitted.
  const listed = layouts?.scores.filter((score) => verbose || !isOwnSeries(score)) ?? [];
  const summary = [
    wrapped(describeTrust(validation)),
    formatTable(summaryTable(validation, scores, verbose)),
    describeClassic(validation) ?? [],
    layouts && (listed.length > 0 || layouts.leftOut.length > 0)
      ? ['', formatTable(layoutTable({ ...layouts, scores: listed })), wrapped(describeRows(layouts))]
      : [],
  ].flat();
  if (!verbose) return [...summary, 'With --verbose you see every test, and what was not calibrated.'].join('\n');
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
