// Binary search for the size at which a behaviour stops.
import { at, spreadBetween } from '../../base/lists.js';
import type { Effort, Inquiry } from './inquiry.js';
import type { QuestionKind } from './oracle.js';

/** Sizes asked at once when each call costs a launch: three calls then narrow 100,000 sizes to one. */
const BATCH_WIDTH = 47;

/** Small messages are cheap, so the search climbs from here instead of halving the whole range. */
const FIRST_SIZE_BYTES = 1024;
const CLIMB_FACTOR = 4;

/** After this many quick answers have proved wrong, every no is made firm. */
const MAX_OVERTURNS = 2;

/** The ends of an unstable range move from one try to the next, so they are not worth finding to the byte. */
const UNSTABLE_TOLERANCE = 0.02;

/** The behaviour was seen at `low` (or `low` is -1), and it stops by `high`. */
export interface Bracket {
  low: number;
  high: number;
}

/** The smallest size in the bracket without the behaviour. `high` itself is not asked. */
export async function locate(
  inquiry: Inquiry,
  question: QuestionKind,
  { low, high }: Bracket,
  check: Effort = 'firm',
): Promise<number> {
  for (let overturns = 0; ; overturns++) {
    const effort = overturns < MAX_OVERTURNS ? 'retry' : 'firm';
    const found = (await narrow(inquiry, question, { low, high }, effort)).high;
    if (found === high || effort === 'firm' || inquiry.notebook.wavering(question)) return found;
    if (!(await inquiry.has(question, found, check))) return found;
    low = found;
  }
}

/** Narrows a bracket until its ends are neighbours, or only close if the behaviour is known to be unstable. */
export async function narrow(
  inquiry: Inquiry,
  question: QuestionKind,
  { low, high }: Bracket,
  effort: Effort,
  unstable = false,
): Promise<Bracket> {
  const top = high;
  const tolerance = (): number => (unstable || inquiry.notebook.wavering(question) ? UNSTABLE_TOLERANCE : 0);
  while (high - low > Math.max(1, tolerance() * low)) {
    const sizes = nextSizes(low, high, inquiry.batched, high === top && !unstable);
    // In a batch, only the first no above the last yes matters, and the caller makes the last of those firm.
    const answers = await inquiry.test(question, sizes, inquiry.batched && effort === 'retry' ? 'glance' : effort);
    const lastYes = answers.lastIndexOf(true);
    if (lastYes >= 0) low = at(sizes, lastYes);
    high = sizes[lastYes + 1] ?? high;
  }
  return { low, high };
}

function nextSizes(low: number, high: number, batched: boolean, climbing: boolean): number[] {
  const ladder = [];
  for (let size = Math.max(FIRST_SIZE_BYTES, low * CLIMB_FACTOR); size < high; size *= CLIMB_FACTOR) ladder.push(size);
  if (ladder.length > 0) return ladder.slice(0, batched ? 5 : 1);
  // No size has said no yet: the largest settles "every size has it" without a bisection of costly messages.
  if (climbing) return [high - 1];
  return spreadBetween(low, high, batched ? BATCH_WIDTH : 1);
}
