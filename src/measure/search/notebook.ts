import type { Observation } from '../../base/schema/search.js';
import type { QuestionKind } from './oracle.js';

/** Enough on a quiet machine. */
const FIRST_HOLD_SECONDS = 0.001;

/** Enough for two ranks on one core. The hold stops growing here, so that unstable behaviour cannot stall the search. */
export const LONGEST_HOLD_SECONDS = 0.016;

/** A late rank shows as lag. A no with a long hold and this little lag, as a share of it, was the MPI's own choice. */
const PROMPT_SHARE = 1 / 8;

/** One such no may still be bad luck. */
const MIN_CONTRADICTIONS = 3;

/** Buffers move a switch by a few times at most. */
const MAX_SPREAD = 8;

const sizeOf = ({ sizeBytes }: Observation): number => sizeBytes;

/** What a search has learnt so far, across its launches. */
export class Notebook {
  readonly evidence: Observation[] = [];
  launch = 0;
  holdSeconds = FIRST_HOLD_SECONDS;

  get everOverturned(): boolean {
    return this.holdSeconds > FIRST_HOLD_SECONDS;
  }

  /** A no was overturned, so the hold was too short; otherwise the search would crawl forward a byte at a time. */
  lengthenHold(factor: number): void {
    this.holdSeconds = Math.min(LONGEST_HOLD_SECONDS, this.holdSeconds * factor);
  }

  /** The shortest hold that gave a yes for this size or a larger one. */
  shortestHoldFor(question: QuestionKind, sizeBytes: number): number {
    const yeses = this.evidence.filter(
      (some) => some.question === question && some.answer && some.sizeBytes >= sizeBytes,
    );
    return Math.min(...yeses.map(({ holdSeconds }) => holdSeconds));
  }

  /** Does the MPI give now a yes and now a no, with no late rank to explain it? */
  wavering(question: QuestionKind): boolean {
    return this.#contradictions(question).length >= MIN_CONTRADICTIONS;
  }

  /** From the smallest no to one past the largest yes. A no far below that is a late rank's, unless it was prompt. */
  spread(question: QuestionKind): { from: number; to: number } {
    const sizesOf = (answer: boolean): number[] =>
      this.evidence.filter((some) => some.question === question && some.answer === answer).map(sizeOf);
    const to = Math.max(-1, ...sizesOf(true)) + 1;
    const near = sizesOf(false).filter((size) => size * MAX_SPREAD >= to);
    return { from: Math.min(...near, ...this.#contradictions(question).map(sizeOf)), to };
  }

  /** A slow link explains a no too, unless a message at least as large made it in about half the time. */
  #contradictions(question: QuestionKind): Observation[] {
    const own = this.evidence.filter((some) => some.question === question);
    const prompt = own.filter(
      ({ answer, holdSeconds, lagSeconds }) =>
        !answer && holdSeconds >= LONGEST_HOLD_SECONDS && lagSeconds < PROMPT_SHARE * holdSeconds,
    );
    const largestYesWithin = (seconds: number): number =>
      Math.max(-1, ...own.filter(({ answer, holdSeconds }) => answer && holdSeconds < seconds).map(sizeOf));
    const holds = [...new Set(prompt.map(({ holdSeconds }) => holdSeconds))];
    const largestByHold = new Map(holds.map((hold) => [hold, largestYesWithin(0.55 * hold)]));
    return prompt.filter(({ sizeBytes, holdSeconds }) => sizeBytes <= (largestByHold.get(holdSeconds) ?? -1));
  }
}
