import { differingIsend } from '../base/protocols.js';
import { compareSides, DEFAULT_TOLERANCE, type Comparison, type Side } from '../check/compare/compare.js';
import { assertTolerance } from '../check/compare/verdict.js';
import { Reporter, type TaskOptions } from '../base/progress.js';
import { parseJson } from '../files/json.js';
import { holdsRun } from '../files/source.js';
import { readText } from '../files/text.js';
import type { Warning } from '../base/schema/common.js';
import { resultSchema } from '../base/schema/result.js';
import { breakpointsResultSchema } from '../base/schema/search.js';
import { loadResult } from './shared/load-result.js';

/** What both kinds of saved output have. */
const sideSchema = resultSchema
  .pick({
    format: true,
    thresholds: true,
    isendThresholds: true,
    mpiVersion: true,
    hosts: true,
    model: true,
    sameHost: true,
    warnings: true,
  })
  .partial({ model: true, hosts: true, warnings: true })
  .extend({
    search: breakpointsResultSchema.shape.search.nullable(),
  });

/** Of a side's own warnings, those that put its thresholds or its round trips in doubt. */
const TELLING = [
  'partial-run',
  'oversubscribed',
  'budget-cut',
  'budget-exceeded',
  'noisy-launches',
  'drift',
  'hosts-changed',
  'unstable-threshold',
  'implausible-times',
];

export interface CompareOptions extends TaskOptions {
  /** The change in time to accept on top of the runs' noise. Default: 0.1. */
  tolerance?: number;
  /** Chooses among several runs in one folder. */
  prefix?: string;
}

export interface CompareResult extends Comparison {
  warnings: Warning[];
}

/** Each side is a run, or a saved output of `find-breakpoints --json`. */
export async function compare(first: string, second: string, options: CompareOptions = {}): Promise<CompareResult> {
  const { tolerance = DEFAULT_TOLERANCE } = options;
  assertTolerance(tolerance);
  const reporter = new Reporter(options);
  const load = async (path: string): Promise<Side & { warnings?: Warning[] }> =>
    !holdsRun(path)
      ? parseJson(readText(path), sideSchema, 'a result, or the output of find-breakpoints --json')
      : (await loadResult(path, options.prefix, new Reporter({ signal: options.signal }))).result;
  const [a, b] = [await load(first), await load(second)];

  const comparison = compareSides(a, b, tolerance);
  for (const [label, { warnings = [] }] of Object.entries({ A: a, B: b })) {
    warnings.filter(({ code }) => TELLING.includes(code)).forEach(reporter.within(`In ${label}`).warn);
  }
  if (!a.isendThresholds !== !b.isendThresholds && (differingIsend(a) ?? differingIsend(b))) {
    reporter.warn({
      code: 'parts-not-compared',
      message: "Only one side knows MPI_Isend's thresholds, so those are not compared.",
      remedy: 'Measure the other again with this release.',
    });
  }
  if ((a.model ?? b.model) && comparison.timeChanges.length === 0) {
    reporter.warn({
      code: 'times-not-compared',
      message: `Only the thresholds are compared: ${a.model && b.model ? 'the runs have no sizes in common' : 'one side has no timings'}.`,
      remedy: 'To compare times, give two calibrations of the same sizes.',
    });
  }
  if (a.model && b.model && (!a.model.cluster !== !b.model.cluster || !a.sameHost !== !b.sameHost)) {
    reporter.warn({
      code: 'parts-not-compared',
      message: 'Only one side has measurements on many hosts or within one, so those are not compared.',
      remedy: 'To compare them, give two runs of smpitune calibrate --cluster.',
    });
  }
  return { ...comparison, warnings: reporter.warnings };
}
