import type { Observation } from '../schema/search.js';
import type { QuestionKind } from './oracle.js';

/** Enough on a quiet machine. */
const FIRST_HOLD_SECONDS = 0.001;

/** Enough for two ranks on one core. The hold stops growing here, so that unstable behaviour cannot stall the search. */
export const LONGEST_HOLD_SECONDS = 0.016;

/** A late rank shows as lag. A no with a long hold and this little lag, as a share of it, was the MPI's own choice. */
const PROMPT_SHARE = 1 / 8;

/** One such no may still be bad luck. */
const MIN_CONTRADICTIONS = 3;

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

  /** The sizes in which the MPI gives now a yes and now a no, with no late rank to explain it. `to` is exclusive. */
  wavering(question: QuestionKind): { from: number; to: number } | undefined {
    const own = this.evidence.filter((observation) => observation.question === question);
    const yeses = own.filter(({ answer }) => answer);
    // A slow link explains a no too, unless a message at least as large made it in about half the time.
    const contradictions = own.filter(
      ({ answer, sizeBytes, holdSeconds, lagSeconds }) =>
        !answer &&
        holdSeconds >= LONGEST_HOLD_SECONDS &&
        lagSeconds < PROMPT_SHARE * holdSeconds &&
        this.shortestHoldFor(question, sizeBytes) < 0.55 * holdSeconds,
    );
    if (contradictions.length < MIN_CONTRADICTIONS) return undefined;
    const sizesOf = (some: Observation[]): number[] => some.map(({ sizeBytes }) => sizeBytes);
    return { from: Math.min(...sizesOf(contradictions)), to: Math.max(...sizesOf(yeses)) + 1 };
  }
}
