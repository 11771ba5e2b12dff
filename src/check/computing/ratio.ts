// How many times as long a program computes on the nodes as here, and how well that one number serves.
import { max, min, sum } from 'simple-statistics';
import { SmpituneError } from '../../base/errors.js';
import { at, groupBy } from '../../base/lists.js';
import type { Stretch } from './match.js';

export interface Part {
  /** Recorded over simulated seconds. */
  ratio: number;
  /** Of the recorded computing that was compared. */
  share: number;
}

export interface Ratios {
  ratio: number;
  /** Of the recorded computing: what the ratio rests on. */
  comparedShare: number;
  /** Of the recorded computing: stretches too short to time. */
  shortShare: number;
  /** False if too little of the computing repeats, so that the start-up and interruptions count too. */
  isRepeated: boolean;
  byRank: (Part & { rank: number })[];
  /** The computing between two kinds of call, and then each quarter of the run. Small parts are left out. */
  phases: (Part & { phase: string })[];
}

/** Below these, the timers and the recorder are a large part of a stretch. */
const [LEAST_SECONDS, LEAST_SECONDS_PER_CALL] = [5e-6, 1e-6];
const NOTABLE_SHARE = 0.05;
/** Fewer cannot outvote an interruption. */
const LEAST_REPEATS = 3;
const LEAST_RANK_SECONDS = 5e-3;
/** A stretch was interrupted if its ratio is this far beyond all but an eighth of its like. */
const [OUTLIER_FACTOR, TAIL_SHARE] = [1.5, 1 / 8];
const QUARTERS = ['first', 'second', 'third', 'last'];

const totalOf = (some: readonly Stretch[], key: 'real' | 'simulated'): number => sum(some.map((one) => one[key]));

export function ratiosOf(stretches: readonly Stretch[], ranks: number): Ratios {
  const computed = stretches.filter(({ fixed, real }) => fixed <= NOTABLE_SHARE * real);
  const timed = computed.filter(
    ({ real, simulated, calls }) => simulated >= LEAST_SECONDS && real >= LEAST_SECONDS_PER_CALL * calls,
  );
  if (totalOf(timed, 'real') < LEAST_RANK_SECONDS) throw tooLittle();

  // What a larger case does more of is what repeats. The start-up does not, nor does a stretch that was held up here.
  const places = groupBy(timed, ({ rank, from, to, simulated }) => `${rank} ${from} ${to} ${classOf(simulated)}`);
  const repeated = [...places.values()].filter(({ length }) => length >= LEAST_REPEATS).flatMap(uninterrupted);
  const isRepeated =
    totalOf(repeated, 'real') >= LEAST_RANK_SECONDS * ranks &&
    (['real', 'simulated'] as const).some((key) => totalOf(repeated, key) >= NOTABLE_SHARE * totalOf(timed, key));
  const compared = isRepeated ? repeated : timed;

  const [whole, real] = [totalOf(stretches, 'real'), totalOf(compared, 'real')];
  const partsBy = <K>(keyOf: (stretch: Stretch) => K): [K, Part][] =>
    [...groupBy(compared, keyOf)].map(([key, some]) => [
      key,
      { ratio: totalOf(some, 'real') / totalOf(some, 'simulated'), share: totalOf(some, 'real') / real },
    ]);
  const quarters = partsBy(({ progress }) => Math.min(3, Math.floor(4 * progress))).sort(([a], [b]) => a - b);
  return {
    ratio: real / totalOf(compared, 'simulated'),
    comparedShare: real / whole,
    shortShare: Math.max(0, totalOf(computed, 'real') - totalOf(timed, 'real')) / whole,
    isRepeated,
    byRank: partsBy(({ rank }) => rank)
      .sort(([a], [b]) => a - b)
      .map(([rank, part]) => ({ rank, ...part })),
    phases: [
      ...partsBy(({ from, to }) => `from ${from} to ${to}`).map(([phase, part]) => ({ phase, ...part })),
      ...quarters.map(([index, part]) => ({ phase: `the ${at(QUARTERS, index)} quarter`, ...part })),
    ].filter(({ share }) => share >= NOTABLE_SHARE),
  };
}

/** The parts with the lowest and the highest ratio, of those that do a notable share of the work. */
export function extremesOf<T extends Part>(parts: readonly T[]): [T, T] {
  const most = max(parts.map(({ share }) => share));
  const notable = parts.filter(({ share }) => share >= NOTABLE_SHARE * most);
  const ratios = notable.map(({ ratio }) => ratio);
  return [at(notable, ratios.indexOf(min(ratios))), at(notable, ratios.indexOf(max(ratios)))];
}

/** Stretches between the same calls are alike if they are within a factor of four. */
function classOf(seconds: number): number {
  return Math.floor(Math.log2(seconds) / 2);
}

function uninterrupted(like: readonly Stretch[]): Stretch[] {
  const ratioOf = ({ real, simulated }: Stretch): number => real / simulated;
  const sorted = Float64Array.from(like, ratioOf).sort();
  const tail = Math.ceil(TAIL_SHARE * like.length);
  const [low, high] = [at(sorted, tail) / OUTLIER_FACTOR, at(sorted, -1 - tail) * OUTLIER_FACTOR];
  return like.filter((one) => ratioOf(one) >= low && ratioOf(one) <= high);
}

function tooLittle(): SmpituneError {
  return new SmpituneError(
    'input',
    'too-little-computing',
    'The program has too little computing that can be timed on both sides. Sleeps, operations that it counts itself and stretches of a few microseconds do not count.',
    'Record a larger case, in which each rank computes for a tenth of a second or more.',
  );
}
