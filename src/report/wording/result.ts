// The words and tables for settings and their validation, shared by the terminal and the report.
import {
  formatBandwidth,
  formatBytes,
  formatFlops,
  formatMiss,
  formatOff,
  formatPercent,
  formatSeconds,
  formatSignedPercent,
  significant,
} from '../../base/format.js';
import { at, sortedUnique } from '../../base/lists.js';
import { PROTOCOL_NAMES } from '../../base/protocols.js';
import { groupsOf, resized } from '../../base/tree.js';
import { GROUP_NAMES, PATTERNS } from '../../base/experiments/table.js';
import { OPERATION_NAMES } from '../../base/experiments/timings.js';
import type { Platform } from '../../base/schema/platform.js';
import type { GroupScore, PatternScore, Validation } from '../../base/schema/validation.js';
import { isFitted } from '../../check/score/patterns.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import { describeSize } from '../../platform/links/hardware.js';
import { overheadAt, parseSteps, valuesAt, type Settings } from '../../platform/settings/syntax.js';

export function describeMethod({ method, simgridVersion }: Validation): string {
  return method === 'simgrid'
    ? `Error in ${simgridVersion ?? 'SimGrid'}`
    : "Error of the formula's prediction (not checked in SimGrid)";
}

export function describeScoredOn({ scoredOn }: Validation): string {
  return scoredOn === 'held-out'
    ? 'on held-out sizes, which the fit never saw'
    : 'on the sizes that were fitted (in-sample)';
}

/** A header and its rows. The first two columns are names. */
export function scoreTable({ scores }: Validation): string[][] {
  return [
    ['Operation', 'Range', 'Sizes', 'Median', 'Mean', '95th', 'Bias', 'Defaults (mean)', 'Launch noise'],
    ...scores.map(({ operation, range, sizes, error, defaultsError, noise }) => [
      range === 'all' ? OPERATION_NAMES[operation] : '',
      range === 'all' ? range : PROTOCOL_NAMES[range],
      String(sizes),
      ...[error.median, error.mean, error.p95].map(formatPercent),
      formatSignedPercent(error.bias),
      optional(defaultsError?.mean),
      optional(noise),
    ]),
  ];
}

/** A header, and a row for each size at which a factor changes, with the overheads at that size. */
export function factorTable(settings: Settings): string[][] {
  const stepsOf = (name: string): ReturnType<typeof parseSteps> => parseSteps(settings[`smpi/${name}`] ?? '');
  const [factors, overheads] = [
    ['bw-factor', 'lat-factor'],
    ['os', 'or', 'ois'],
  ];
  const starts = sortedUnique(factors.flatMap(stepsOf).map(({ limit }) => Math.max(0, limit - ENVELOPE_BYTES + 1)));
  return [
    ['From (B)', ...factors, ...overheads],
    ...starts.map((size) => [
      String(size),
      ...factors.map((name) => String(significant(valuesAt(stepsOf(name), size + ENVELOPE_BYTES)[0] ?? 0, 3))),
      ...overheads.map((name) => formatSeconds(overheadAt(stepsOf(name), size))),
    ]),
  ];
}

export function describeWorst({ group, worst }: GroupScore, namesPattern = true): string {
  const what = !namesPattern || worst.title === GROUP_NAMES[group] ? '' : ` (${worst.title})`;
  return `${formatMiss(worst.offBy, worst.tooQuick)} at ${formatBytes(worst.sizeBytes)}${what}`;
}

/** A header, and a row for each kind of communication. */
export function summaryTable(validation: Validation, scores: readonly GroupScore[], namesPatterns = false): string[][] {
  return [
    ['Test', 'Sizes', 'Typical', 'Worst'],
    ...scores.map((score) => [
      GROUP_NAMES[score.group],
      sizesOfGroup(validation, score),
      formatOff(score.typical),
      describeWorst(score, namesPatterns),
    ]),
  ];
}

/** What the fit had of a row's timings. One pattern that it saw makes the row a fitted one. */
function sizesOfGroup({ scoredOn, patterns, programs, sameHost }: Validation, score: GroupScore): string {
  if (programs.includes(score)) return 'fitted';
  if (score.group === 'sameHost') return score.sizes < sameHost.length ? 'held out' : 'fitted';
  const kinds = [
    ...(score.group === 'roundTrip' || score.group === 'calls' ? [scoredOn === 'fitted' ? 'fitted' : 'held out'] : []),
    ...patterns.filter(({ group }) => group === score.group).map(sizesOfPattern),
  ];
  if (score.group === 'collectives' && kinds.includes('held out')) return 'held out';
  return ['fitted', 'held out'].find((kind) => kinds.includes(kind)) ?? 'unseen';
}

function sizesOfPattern({ pattern, predictions, scoredOn }: PatternScore): string {
  return !isFitted(pattern, predictions) ? 'unseen' : scoredOn === 'fitted' ? 'fitted' : 'held out';
}

/** A header and its rows. The first two columns are names. */
export function patternTable({ patterns }: Validation): string[][] {
  return [
    ['Pattern', 'Scored on', 'Sizes', 'Typical', 'Worst', 'At', 'Bias', 'Defaults', 'Launch noise'],
    ...patterns.map((score) => [
      PATTERNS[score.pattern].title,
      sizesOfPattern(score),
      String(score.sizes),
      formatOff(score.typical),
      formatOff(score.worst.offBy),
      formatBytes(score.worst.sizeBytes),
      formatSignedPercent(score.bias),
      score.defaultsTypical === null ? '-' : formatOff(score.defaultsTypical),
      optional(score.noise),
    ]),
  ];
}

export function describePlatform({
  nodes,
  cores,
  flopsPerSecond,
  limiterBytesPerSecond: limiter,
  loopback,
  backbone,
  tree,
}: Platform): string {
  const parts = [
    `${describeSize({ nodes, cores })} at ${formatFlops(flopsPerSecond)}`,
    limiter !== null && `a limiter of ${formatBandwidth(limiter)}`,
    tree && `${groupsOf(at(resized(tree.levels, nodes), 0)).length} leaves`,
    loopback && `a loopback of ${formatBandwidth(loopback.bytesPerSecond)}`,
    backbone &&
      `a backbone of ${formatBandwidth(backbone.bytesPerSecond)}${backbone.duplex ? ' each way across the bisection' : ''}`,
  ];
  return parts.filter(Boolean).join(', ');
}

function optional(fraction: number | null | undefined): string {
  return typeof fraction === 'number' ? formatPercent(fraction) : '-';
}
