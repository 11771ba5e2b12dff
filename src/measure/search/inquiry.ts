import { at } from '../../base/lists.js';
import type { Protocol, SendCall } from '../../base/schema/common.js';
import { LONGEST_HOLD_SECONDS, Notebook } from './notebook.js';
import type { Answer, Oracle, Question, QuestionKind } from './oracle.js';

/** A firm no outlasts several time slices of a busy scheduler. */
const FIRM_HOLD_SECONDS = 0.025;
const FIRM_HOLD_FACTOR = 6;

const REPEATS = 10;

export const DEFAULT_SEARCH_BYTES = 16 * 2 ** 20;

/** How much to believe a no: `glance` asks once, `retry` twice, `long` once with a far longer hold, and `firm` twice with each. */
export type Effort = 'glance' | 'retry' | 'long' | 'firm';

const HOLD_FACTORS: Record<Effort, readonly number[]> = {
  glance: [1],
  retry: [1, 2],
  long: [Infinity],
  firm: [1, 2, Infinity, Infinity],
};

/** Asks questions about one call in one launch, and makes up for the unreliable no. */
export class Inquiry {
  constructor(
    private readonly oracle: Oracle,
    readonly notebook: Notebook = new Notebook(),
    private readonly call: SendCall = 'send',
  ) {
    notebook.launch++;
  }

  get batched(): boolean {
    return this.oracle.batched;
  }

  /** For each size, whether it has the behaviour. */
  async test(question: QuestionKind, sizes: readonly number[], effort: Effort): Promise<boolean[]> {
    const states = sizes.map((sizeBytes) => ({ sizeBytes, yes: false, lagSeconds: 0 }));
    const factors = HOLD_FACTORS[effort];
    // Where each call costs a launch, two tries go into one.
    const atOnce = this.batched ? 2 : 1;
    for (let first = 0; first < factors.length; first += atOnce) {
      const open = states.filter(({ yes }) => !yes);
      if (open.length === 0) break;
      const tries = factors.slice(first, first + atOnce).flatMap((factor) => open.map((state) => ({ factor, state })));
      // A message that was still on its way needs the time that it lagged, with a margin.
      const questions = tries.map(({ factor, state: { sizeBytes, lagSeconds } }) => ({
        question,
        sizeBytes,
        holdSeconds: Number((this.#hold(factor) + 3 * lagSeconds).toPrecision(3)),
      }));
      let needed = 1;
      for (const [index, { yes, lagSeconds }] of (await this.#ask(questions)).entries()) {
        const { factor, state } = at(tries, index);
        if (yes && !state.yes) needed = Math.max(needed, factor);
        Object.assign(state, { yes: yes || state.yes, lagSeconds: Math.max(lagSeconds, state.lagSeconds) });
      }
      this.notebook.lengthenHold(Math.min(needed, 4));
    }
    return states.map(({ yes }) => yes);
  }

  async has(question: QuestionKind, sizeBytes: number, effort: Effort): Promise<boolean> {
    return at(await this.test(question, [sizeBytes], effort), 0);
  }

  /** Asks a size again and again, with twice a hold that has been enough for it, to see whether the MPI wavers there. */
  async repeat(question: QuestionKind, sizeBytes: number): Promise<void> {
    const holdSeconds = Math.max(LONGEST_HOLD_SECONDS, 2 * this.notebook.shortestHoldFor(question, sizeBytes));
    if (Number.isFinite(holdSeconds))
      await this.#ask(Array<Question>(REPEATS).fill({ question, sizeBytes, holdSeconds }));
  }

  async classify(sizeBytes: number): Promise<Protocol> {
    if (!(await this.has('send-returns', sizeBytes, 'firm'))) return 'blocking';
    if (await this.has('eager', sizeBytes, 'firm')) return 'eager';
    if (await this.has('send-to-busy', sizeBytes, 'firm')) return 'detached';
    // As in the search, a receiver that computes decides only where no size blocks one that polls.
    return (await this.has('send-returns', Math.max(sizeBytes, DEFAULT_SEARCH_BYTES), 'retry'))
      ? 'blocking'
      : 'detached';
  }

  async #ask(questions: readonly Question[]): Promise<Answer[]> {
    const answers = await this.oracle.ask(questions.map((question) => ({ ...question, call: this.call })));
    const { evidence, launch } = this.notebook;
    evidence.push(
      ...answers.map(({ yes, lagSeconds }, index) => ({ ...at(questions, index), launch, lagSeconds, answer: yes })),
    );
    return answers;
  }

  /** An infinite factor stands for the firm hold. */
  #hold(factor: number): number {
    const base = Math.max(this.notebook.holdSeconds, 4 * this.oracle.roundTripSeconds);
    return Number.isFinite(factor) ? factor * base : Math.max(FIRM_HOLD_SECONDS, FIRM_HOLD_FACTOR * base);
  }
}
