import { assertSize } from '../base/units.js';
import { Reporter } from '../base/progress.js';
import type { LaunchOptions } from '../mpi/launch/options.js';
import { Target } from '../mpi/launch/target.js';
import type { BreakpointsResult } from '../base/schema/search.js';
import { DEFAULT_SEARCH_BYTES } from '../measure/search/inquiry.js';
import { searchWarnings } from '../measure/search/warnings.js';
import { searchOn } from '../measure/search/on-target.js';

export interface FindBreakpointsOptions extends LaunchOptions {
  /** The largest size to search. Default: 16 MiB. */
  maxBytes?: number;
}

/** Finds the two message sizes at which the MPI changes protocol. */
export async function findBreakpoints(options: FindBreakpointsOptions = {}): Promise<BreakpointsResult> {
  const { maxBytes = DEFAULT_SEARCH_BYTES } = options;
  assertSize('--max-size', maxBytes);
  const reporter = new Reporter(options);
  const result = await searchOn(await Target.prepare(options, reporter), maxBytes);
  searchWarnings(result.thresholds, result.search, result.isendThresholds).forEach(reporter.warn);
  return { format: 1, ...result, warnings: reporter.warnings };
}
