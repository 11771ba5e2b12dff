import { createHash } from 'node:crypto';
import { randomLcg } from 'd3-random';

export type Random = () => number;

/** A repeatable stream for one use of a seed, so that one use does not shift another. */
export function seededRandom(seed: number, use: string): Random {
  // Hashing first keeps the streams of neighbouring seeds apart.
  return randomLcg(createHash('sha256').update(`${seed} ${use}`).digest().readUInt32BE() / 2 ** 32);
}
