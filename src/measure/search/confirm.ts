// Checks a threshold, and sizes on both sides of it, in a second launch.
import { sortedUnique } from '../../base/lists.js';
import type { Inquiry } from './inquiry.js';
import { narrow } from './locate.js';
import type { QuestionKind } from './oracle.js';

/** The sizes checked on each side, as multiples of the threshold. */
const BELOW = [0.99, 0.9, 0.75, 0.5, 0.25, 1 / 16, 1 / 64, 1 / 256, 1 / 4096];
const ABOVE = [1.01, 1.1, 1.25, 1.5, 2, 3, 4, 8, 16, 64, 256, 1024];

export interface Boundary {
  /** The smallest size that lacked the behaviour at every try. */
  value: number;
  /** The smallest size that ever lacked it, and one past the largest that ever had it. */
  from: number;
  to: number;
}

/** `end` is the first size that is not asked. All of the boundary equals `threshold` if every check agrees with it. */
export async function confirm(
  inquiry: Inquiry,
  question: QuestionKind,
  threshold: number,
  end: number,
): Promise<Boundary> {
  const near = (factors: number[]): number[] => factors.map((factor) => Math.round(Math.max(threshold, 1) * factor));
  const below = sortedUnique([0, 1, threshold - 2, threshold - 1, ...near(BELOW)]).filter(
    (size) => size >= 0 && size < Math.min(threshold, end),
  );
  const above = sortedUnique([threshold + 1, threshold + 2, ...near(ABOVE)]).filter(
    (size) => size > threshold && size < end,
  );

  const had = await inquiry.test(question, below, 'firm');
  const firstGap = had.indexOf(false);
  let from = threshold;
  if (firstGap >= 0) {
    const bracket = { low: below[firstGap - 1] ?? -1, high: below[firstGap] ?? threshold };
    from = (await narrow(inquiry, question, bracket, 'firm', true)).high;
  }

  const atThreshold = threshold < end && (await inquiry.has(question, threshold, 'firm'));
  const lastIsland = (await inquiry.test(question, above, 'glance')).lastIndexOf(true);
  let to = threshold;
  if (atThreshold || lastIsland >= 0) {
    const bracket = { low: above[lastIsland] ?? threshold, high: above[lastIsland + 1] ?? end };
    to = (await narrow(inquiry, question, bracket, 'retry', true)).high;
  }
  const { notebook } = inquiry;
  if (notebook.everOverturned && from > 0 && !notebook.wavering(question)) await inquiry.repeat(question, from - 1);
  if (from === to && !notebook.wavering(question)) return { value: from, from, to };
  const shown = notebook.spread(question);
  return { value: from, from: Math.min(from, shown.from), to: Math.max(to, shown.to) };
}
