import { mean, sampleStandardDeviation } from 'simple-statistics';
import { groupBy } from '../base/lists.js';
import { trim, type SizeSummary } from './summary.js';

/** Student's t at 97.5% for 1, 2, 3... degrees of freedom; simple-statistics has no such table. */
const T_QUANTILES = [12.71, 4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23];
const T_BEYOND = 2.2;

/**
 * The relative half-width of a 95% interval for the level of these sizes, or null with fewer than two launches.
 * Timings within a launch share its placement and its luck, so each launch counts as one observation. Its
 * sizes are trimmed as calls are: it may time a size only once, and a stall that the fit left out is no doubt of the fit.
 */
export function levelUncertainty(summaries: readonly SizeSummary[], outliers: number): number | null {
  const ratios = summaries.flatMap(({ seconds, byLaunch }) =>
    byLaunch.size > 1 ? [...byLaunch].map(([launch, own]) => ({ launch, ratio: own / seconds })) : [],
  );
  const levels = [...groupBy(ratios, ({ launch }) => launch).values()].map((some) =>
    mean(
      trim(
        some.map(({ ratio }) => ratio),
        outliers,
      ),
    ),
  );
  if (levels.length < 2) return null;
  return ((T_QUANTILES[levels.length - 2] ?? T_BEYOND) * sampleStandardDeviation(levels)) / Math.sqrt(levels.length);
}
