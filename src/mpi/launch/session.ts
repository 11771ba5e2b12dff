import { at } from '../../base/lists.js';
import { garbled, outOfMemory, withHungSize } from './diagnose.js';
import type { Launch } from './launch.js';
import { encodeBatch, type Hello, type Request } from './protocol.js';
import type { Purpose, Target } from './target.js';

/** Requests in one line of input, or on one command line. Hydra aborts when 64 KB of input wait, and srun can take 0.1 s a line. */
const BATCH_LIMIT = { resident: 256, relaunch: 512 };

/** Falling back by mistake only costs time, so the wait for a first answer is short. */
const INPUT_CHECK_SECONDS = 2;

const MAX_FRUITLESS_BATCHES = 3;

/** A batch may take this many times its estimate, on top of the timeout, before it counts as hung. */
const SLOWNESS_ALLOWED = 3;

export interface RunOptions {
  /** The estimated time of the slowest request. */
  longestSeconds?: number;
  /** Called for each answer as it arrives. */
  onValues?: (index: number, values: number[]) => void;
}

/** Runs requests on fresh ranks: in one resident launch, or in one launch a batch where input is not forwarded. */
export class Session {
  #nextId = 1;
  #largestAnsweredBytes = 0;

  static async open(target: Target, purpose: Purpose): Promise<Session> {
    if (!target.resident && target.hello) return new Session(target, purpose, target.hello);
    const emptyBatch = encodeBatch(new Map(), 0);
    const inputProven = target.hello !== undefined;
    const { launch, hello } = await target.start(purpose, target.resident ? undefined : emptyBatch);
    if (target.resident) {
      launch.send(emptyBatch);
      const reply = await launch.poll(inputProven ? target.timeoutSeconds : INPUT_CHECK_SECONDS);
      if (reply?.type === 'done') return new Session(target, purpose, hello, launch);
      target.resident = false;
      target.reporter.notice('The launcher forwards no standard input; going on with one launch a batch (--relaunch).');
      if (!reply) await launch.kill();
    }
    await launch.close();
    return new Session(target, purpose, hello);
  }

  /** Opens a session for the length of `use`. */
  static async with<T>(target: Target, purpose: Purpose, use: (session: Session) => Promise<T>): Promise<T> {
    const session = await Session.open(target, purpose);
    try {
      return await use(session);
    } finally {
      await session.close();
    }
  }

  private constructor(
    private readonly target: Target,
    private readonly purpose: Purpose,
    readonly hello: Hello,
    private readonly launch?: Launch,
  ) {}

  /** If not, every call of `run` costs a launch, and callers should ask for much at once. */
  get resident(): boolean {
    return this.launch !== undefined;
  }

  get batchLimit(): number {
    return this.resident ? BATCH_LIMIT.resident : BATCH_LIMIT.relaunch;
  }

  /** The values that each request gave. A request whose answer came damaged is run again. */
  async run(requests: readonly Request[], { longestSeconds = 0, onValues }: RunOptions = {}): Promise<number[][]> {
    const answers: number[][] = [];
    const longestHold = requests.reduce((longest, { holdSeconds }) => Math.max(longest, 2 * holdSeconds), 0);
    const patienceSeconds = this.target.timeoutSeconds + SLOWNESS_ALLOWED * longestSeconds + longestHold;
    let waiting = requests.map((_, index) => index);
    for (let fruitless = 0; waiting.length > 0;) {
      const indexOf = new Map(waiting.slice(0, this.batchLimit).map((index) => [this.#nextId++, index]));
      const batch = new Map([...indexOf].map(([id, index]) => [id, at(requests, index)]));
      const lines = await this.#runBatch(batch, patienceSeconds, (id, values) => {
        const index = indexOf.get(id);
        if (index === undefined || index in answers) return;
        answers[index] = values;
        this.#largestAnsweredBytes = Math.max(this.#largestAnsweredBytes, at(requests, index).sizeBytes);
        onValues?.(index, values);
      });
      const left = waiting.filter((index) => !(index in answers));
      fruitless = left.length < waiting.length ? 0 : fruitless + 1;
      if (fruitless === MAX_FRUITLESS_BATCHES) throw garbled(lines);
      waiting = left;
    }
    return answers;
  }

  async close(): Promise<void> {
    await this.launch?.close();
  }

  /** Returns the launcher's last lines. */
  async #runBatch(
    batch: ReadonlyMap<number, Request>,
    patienceSeconds: number,
    onValues: (id: number, values: number[]) => void,
  ): Promise<string[]> {
    const line = encodeBatch(batch, patienceSeconds);
    const lastId = at([...batch.keys()], -1);
    this.launch?.send(line);
    const launch = this.launch ?? (await this.target.start(this.purpose, line)).launch;
    let values: number[] = [];
    let valuesOf = 0;
    try {
      for (;;) {
        const reply = await launch.expect(patienceSeconds);
        if (reply.type === 'values') {
          // A long answer takes several lines. One that lost a line never reaches its total.
          if (reply.id !== valuesOf) [values, valuesOf] = [[], reply.id];
          if (values.push(...reply.values) === reply.total) onValues(reply.id, values);
        }
        if (reply.type === 'memory') throw outOfMemory(reply.number, launch.lines);
        if (reply.type === 'refused') throw garbled(launch.lines);
        if (reply.type === 'done' && reply.number === lastId) break;
      }
    } catch (error) {
      await launch.kill();
      throw withHungSize(
        error,
        [...batch.values()].map(({ sizeBytes }) => sizeBytes),
        this.#largestAnsweredBytes,
      );
    }
    if (!this.launch) await launch.close();
    return launch.lines;
  }
}
