// What can be measured and simulated on many ranks.
import { PATTERNS, type PatternName } from './table.js';

/** The buffers of all the ranks together. SimGrid has to hold them on one machine. */
export const MAX_TOTAL_BYTES = 2 ** 29;

/** An algorithm copies a rank's message several times, which SimGrid really does. */
const MIN_COPIES = 16;

/** Beyond these, SimGrid takes minutes, or more memory than a laptop has. */
const MAX_MESSAGES = 100_000;
const MAX_STEP_BYTES = 2 ** 31;

/** About how many messages a step takes on this many ranks. */
function messagesOf(name: PatternName, ranks: number): number {
  return (ranks * PATTERNS[name].slots(ranks)) / 2;
}

/** SimGrid's default Allgather has all its messages under way at once. On 256 ranks, one call takes it a minute. */
export function floodsSimgrid(name: PatternName, ranks = 2): boolean {
  return name === 'Allgather' && ranks > 100;
}

export function canSimulate(
  name: PatternName,
  { scale = 2, sizeBytes }: { scale?: number; sizeBytes: number },
): boolean {
  const messages = messagesOf(name, scale);
  return messages <= MAX_MESSAGES && messages * sizeBytes <= MAX_STEP_BYTES;
}

export function measurableSizes(name: PatternName, ranks: number, top: number): number[] {
  const { sizes = [], slots } = PATTERNS[name];
  const fitting = sizes.filter(
    (size, index) =>
      index === 0 || (size <= top && size * Math.max(MIN_COPIES, slots(ranks)) * ranks <= MAX_TOTAL_BYTES),
  );
  return fitting.slice(0, Math.max(1, MAX_MESSAGES / messagesOf(name, ranks)));
}
