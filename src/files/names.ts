// The names of a run's files.
import { badOption, quote } from '../base/errors.js';
import { EXPERIMENTS, type Experiment } from '../base/experiments/table.js';

export const DEFAULT_PREFIX = 'calibration';

export const SUFFIXES = {
  manifest: '_run.json',
  checksums: '_checksums.json',
  result: '_result.json',
  output: '_output.xml',
  platform: '_platform.xml',
  library: '_platform.so',
  hostfile: '_hostfile',
  breakpoints: '_breakpoints',
  report: '.html',
  logs: '_logs.json',
  /** A folder, which holds a run of its own. */
  sameHost: '_same-host',
} as const;

/** The files that a fit makes from the measurements. */
export const DERIVED = [
  'result',
  'output',
  'platform',
  'library',
  'hostfile',
  'breakpoints',
  'report',
  'logs',
] as const;
export type Derived = (typeof DERIVED)[number];

export function timingsName(prefix: string, experiment: Experiment): string {
  return `${prefix}_${experiment}.csv`;
}

/** The files that cannot be made again. */
export function measuredNames(prefix: string): string[] {
  return [prefix + SUFFIXES.manifest, ...EXPERIMENTS.map((experiment) => timingsName(prefix, experiment))];
}

export function assertPrefix(prefix: string): void {
  if (/^[^/\p{Cc}]+$/u.test(prefix) && Buffer.byteLength(prefix) <= 200) return;
  throw badOption(
    `The prefix ${quote(prefix)} cannot start a file's name.`,
    'Use a short name with no slash; give the folder with -d.',
  );
}
