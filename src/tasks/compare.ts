import { badOption } from '../base/errors.js';
import { compareSides, DEFAULT_TOLERANCE, type Comparison, type Side } from '../compare/compare.js';
import { Reporter, type TaskOptions } from '../core/progress.js';
import { parseJson } from '../files/json.js';
import { readText } from '../files/text.js';
import type { Warning } from '../schema/common.js';
import { resultSchema } from '../schema/result.js';
import { breakpointsResultSchema } from '../schema/search.js';
import { isDocument, loadResult } from './steps/load-result.js';

/** What both kinds of saved output have. */
const sideSchema = resultSchema
  .pick({ format: true, thresholds: true, mpiVersion: true, model: true })
  .partial({ model: true })
  .extend({
    search: breakpointsResultSchema.shape.search.nullable(),
  });

/** Each side is a run, or a saved output of `find-breakpoints --json`. */
export async function compare(
  paths: readonly [string, string],
  { tolerance = DEFAULT_TOLERANCE, ...options }: TaskOptions & { tolerance?: number; prefix?: string },
): Promise<Comparison & { warnings: Warning[] }> {
  if (!(tolerance >= 0))
    throw badOption(`The tolerance is ${tolerance}.`, 'Give --tolerance a share, such as 10% or 0.1.');
  const reporter = new Reporter(options);
  // A run's own warnings belong to its fit, not to the comparison.
  const quiet = new Reporter({ signal: options.signal });
  const load = async (path: string): Promise<Side> =>
    isDocument(path)
      ? parseJson(readText(path), sideSchema, 'a result, or the output of find-breakpoints --json')
      : (await loadResult(path, options.prefix, quiet)).result;
  const [a, b] = [await load(paths[0]), await load(paths[1])];

  const comparison = compareSides(a, b, tolerance);
  if ((a.model ?? b.model) && comparison.timeChanges.length === 0) {
    reporter.warn({
      code: 'times-not-compared',
      message: `Only the thresholds are compared: ${a.model && b.model ? 'the runs have no sizes in common' : 'one side has no timings'}.`,
      remedy: 'To compare times, give two calibrations of the same sizes.',
    });
  }
  return { ...comparison, warnings: reporter.warnings };
}
