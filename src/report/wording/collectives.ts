// The algorithms that the compiled platform has for the timed collectives.
import { formatBytes } from '../../base/format.js';
import type { CalibrationResult } from '../../base/schema/result.js';

export const ABOUT_COLLECTIVES =
  "A star marks where the timings contradict the MPI's default. Such a choice also holds on more than half and less than twice as many ranks. Elsewhere the default holds, unless one algorithm explains every timing.";

/** A header and its rows, which are all text. */
export function collectivesTable({ collectives }: CalibrationResult): string[][] {
  const rows = collectives.flatMap(({ collective, always, teams }) =>
    always
      ? [[collective, 'any', `${always}*`]]
      : teams.map(({ ranks, ranges }, index) => [
          index === 0 ? collective : '',
          String(ranks),
          ranges
            .map(({ fromBytes, algorithm, isDefault }) =>
              [algorithm, isDefault ? '' : '*', fromBytes > 0 ? ` from ${formatBytes(fromBytes)}` : ''].join(''),
            )
            .join(', '),
        ]),
  );
  return [['Collective', 'Ranks', 'Algorithms'], ...rows];
}
