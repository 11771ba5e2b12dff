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

  /** The sizes in which the MPI gives now a yes and now a no, with no late rank to explain it. `to` is exclusive. */
  wavering(question: QuestionKind): { from: number; to: number } | undefined {
    const own = this.evidence.filter((observation) => observation.question === question);
    const to = 1 + Math.max(-1, ...own.filter(({ answer }) => answer).map(({ sizeBytes }) => sizeBytes));
    const contradictions = own.filter(
      ({ answer, sizeBytes, holdSeconds, lagSeconds }) =>
        !answer && sizeBytes < to && holdSeconds >= LONGEST_HOLD_SECONDS && lagSeconds < PROMPT_SHARE * holdSeconds,
    );
    if (contradictions.length < MIN_CONTRADICTIONS) return undefined;
    return { from: Math.min(...contradictions.map(({ sizeBytes }) => sizeBytes)), to };
  }
}
