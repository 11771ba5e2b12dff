import { at } from '../base/lists.js';
import type { Protocol } from '../schema/common.js';
import { LONGEST_HOLD_SECONDS, Notebook } from './notebook.js';
import type { Answer, Oracle, Question, QuestionKind } from './oracle.js';

/** A firm no outlasts several time slices of a busy scheduler. */
const FIRM_HOLD_SECONDS = 0.025;
const FIRM_HOLD_FACTOR = 6;

const REPEATS = 10;

/** How much to believe a no: `glance` asks once, `retry` twice, and `firm` twice more with a far longer hold. */
export type Effort = 'glance' | 'retry' | 'firm';

const HOLD_FACTORS: Record<Effort, readonly number[]> = {
  glance: [1],
  retry: [1, 2],
  firm: [1, 2, Infinity, Infinity],
};

/** Asks questions in one launch, and makes up for the unreliable no. */
export class Inquiry {
  constructor(
    private readonly oracle: Oracle,
    readonly notebook: Notebook = new Notebook(),
  ) {
    notebook.launch++;
  }

  get batched(): boolean {
    return this.oracle.batched;
  }

  /** For each size, whether it has the behaviour. */
  async test(question: QuestionKind, sizes: readonly number[], effort: Effort): Promise<boolean[]> {
    const states = sizes.map((sizeBytes) => ({ sizeBytes, yes: false, lagSeconds: 0 }));
    for (const factor of HOLD_FACTORS[effort]) {
      const open = states.filter(({ yes }) => !yes);
      if (open.length === 0) break;
      // A message that was still on its way needs the time that it lagged, with a margin.
      const questions = open.map(({ sizeBytes, lagSeconds }) => ({
        question,
        sizeBytes,
        holdSeconds: Number((this.#hold(factor) + 3 * lagSeconds).toPrecision(3)),
      }));
      const answers = await this.#ask(questions);
      answers.forEach(({ yes, lagSeconds }, index) => {
        const state = at(open, index);
        Object.assign(state, { yes, lagSeconds: Math.max(lagSeconds, state.lagSeconds) });
      });
      if (factor > 1 && answers.some(({ yes }) => yes)) this.notebook.lengthenHold(Math.min(factor, 4));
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
    return (await this.has('eager', sizeBytes, 'firm')) ? 'eager' : 'detached';
  }

  async #ask(questions: readonly Question[]): Promise<Answer[]> {
    const answers = await this.oracle.ask(questions);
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
