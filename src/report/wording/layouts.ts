// The score on whole hosts, for the terminal and the report.
import { counted, formatOff, formatPercent } from '../../base/format.js';
import type { LayoutScores } from '../../base/schema/validation.js';
import { formatLayout } from '../../base/series.js';
import { describeWorst } from './result.js';

/** A header, and a row for each benchmark and layout. The spread is shown only where logs were repeated. */
export function layoutTable({ scores }: LayoutScores): string[][] {
  const hasSpread = scores.some(({ noise }) => noise !== null);
  return [
    ['Benchmark', 'On', 'Sizes', 'Typical', 'Worst', ...(hasSpread ? ['Spread'] : [])],
    ...scores.map((score) => [
      score.title,
      formatLayout(score),
      score.isFitted ? 'fitted' : 'unseen',
      formatOff(score.typical),
      describeWorst(score, false),
      ...(hasSpread ? [score.noise === null ? '-' : formatPercent(score.noise)] : []),
    ]),
  ];
}

export function describeRows({ rows, typical, leftOut }: LayoutScores): string {
  const scored = `${counted(rows, 'row')} scored${typical === null ? '' : `, typically ${formatOff(typical)} off`}.`;
  const reasons = leftOut.map(({ reason, rows: count }) => `${count}, where ${reason}`);
  return reasons.length > 0 ? `${scored} Not scored: ${reasons.join('; ')}.` : scored;
}
