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
  .pick({ format: true, thresholds: true, mpiVersion: true, model: true, sameHost: true })
  .partial({ model: true })
  .extend({
    search: breakpointsResultSchema.shape.search.nullable(),
  });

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
  // A run's own warnings belong to its fit, not to the comparison.
  const quiet = new Reporter({ signal: options.signal });
  const load = async (path: string): Promise<Side> =>
    !holdsRun(path)
      ? parseJson(readText(path), sideSchema, 'a result, or the output of find-breakpoints --json')
      : (await loadResult(path, options.prefix, quiet)).result;
  const [a, b] = [await load(first), await load(second)];

  const comparison = compareSides(a, b, tolerance);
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
