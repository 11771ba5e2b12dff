import type { SendCall } from '../../base/schema/common.js';
import type { Observation } from '../../base/schema/search.js';

export type QuestionKind = Observation['question'];
export type Question = Pick<Observation, 'question' | 'sizeBytes' | 'holdSeconds'> & { call?: SendCall };

export interface Answer {
  /** A yes is proof. A no may only mean that the hold was too short. */
  yes: boolean;
  /** How long the exchange went on after the hold: a hint of the hold that would have been enough. */
  lagSeconds: number;
}

/** All that the search knows of MPI. */
export interface Oracle {
  ask(questions: readonly Question[]): Promise<Answer[]>;
  /** True if a call of `ask` is costly whatever it holds, so that many sizes are best asked at once. */
  batched: boolean;
  /** Of an empty message. */
  roundTripSeconds: number;
}

/** Runs `use` with the oracle of a fresh launch. */
export type WithOracle = <T>(use: (oracle: Oracle) => Promise<T>) => Promise<T>;
