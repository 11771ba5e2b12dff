import { at } from '../lists.js';
import type { Protocol } from '../schema/common.js';
import { LONGEST_HOLD_SECONDS, Notebook } from './notebook.js';
import type { Oracle, QuestionKind } from './oracle.js';

/** A firm no outlasts several time slices of a busy scheduler. */
const FIRM_HOLD_SECONDS = 0.025;
const FIRM_HOLD_FACTOR = 6;

const REPEATS = 5;

/** How much to believe a no: `glance` and `patient` ask once, `retry` twice, and `firm` twice more with a far longer hold. */
export type Effort = 'glance' | 'patient' | 'retry' | 'firm';

const HOLD_FACTORS: Record<Effort, readonly number[]> = {
  glance: [1],
  patient: [2],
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
      const answers = await this.oracle.ask(questions);
      answers.forEach(({ yes, lagSeconds }, index) => {
        const state = at(open, index);
        Object.assign(state, { yes, lagSeconds: Math.max(lagSeconds, state.lagSeconds) });
        this.notebook.evidence.push({ ...at(questions, index), launch: this.notebook.launch, lagSeconds, answer: yes });
      });
      if (factor !== HOLD_FACTORS[effort][0] && answers.some(({ yes }) => yes))
        this.notebook.lengthenHold(Math.min(factor, 4));
    }
    return states.map(({ yes }) => yes);
  }

  async has(question: QuestionKind, sizeBytes: number, effort: Effort): Promise<boolean> {
    return at(await this.test(question, [sizeBytes], effort), 0);
  }

  /** Asks one size again and again with the longest hold, which lets the notebook see whether the MPI wavers there. */
  async repeat(question: QuestionKind, sizeBytes: number): Promise<void> {
    this.notebook.holdSeconds = LONGEST_HOLD_SECONDS;
    for (const effort of ['glance', 'patient'] as const)
      await this.test(question, Array<number>(REPEATS).fill(sizeBytes), effort);
  }

  async classify(sizeBytes: number): Promise<Protocol> {
    if (!(await this.has('send-returns', sizeBytes, 'firm'))) return 'blocking';
    return (await this.has('eager', sizeBytes, 'firm')) ? 'eager' : 'detached';
  }

  /** An infinite factor stands for the firm hold. */
  #hold(factor: number): number {
    const base = Math.max(this.notebook.holdSeconds, 4 * this.oracle.roundTripSeconds);
    return Number.isFinite(factor) ? factor * base : Math.max(FIRM_HOLD_SECONDS, FIRM_HOLD_FACTOR * base);
  }
}
