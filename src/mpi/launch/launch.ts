import { SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../base/progress.js';
import { diagnose, isHopeless, type Failure } from './diagnose.js';
import { startJob, type Job, type JobCommand } from '../process/job.js';
import { decodeLine, isProbeOutput, type Reply } from './protocol.js';

/** How long a launcher may take to end after the last answer. */
const EXIT_SECONDS = { usual: 2, afterHanging: 0.5 };

/** How long to go on listening after the launcher has reported that a rank cannot start. */
const LAST_WORDS_SECONDS = 3;

const KEPT_LINES = 100;

/** A job in the queue is not silent: it has not begun. */
const QUEUED =
  /queued and waiting|Pending job allocation|step creation (temporarily|still) disabled|Requested nodes are busy/i;
const DEQUEUED = /has been allocated|Granted job allocation|Step created/i;

/** Node.js fires a longer timer at once. */
const MAX_TIMER_MILLISECONDS = 2 ** 31 - 1;

/** One run of the launcher, seen as a queue of replies in which every wait is bounded. */
export class Launch {
  /** The launcher's own last lines. */
  readonly lines: string[] = [];
  readonly #replies: Reply[] = [];
  readonly #job: Job;
  #started = false;
  #queued = false;
  #hopeless = false;
  #ended: string | undefined;
  #stopping: Promise<boolean> | undefined;
  #wake: (() => void) | undefined;

  constructor(
    command: JobCommand,
    private readonly reporter: Reporter,
    /** Shared by the launches of one launcher. */
    private readonly quirks: { hangsOnExit: boolean },
  ) {
    reporter.signal?.throwIfAborted();
    this.#job = startJob(command, (line) => this.#take(line));
    reporter.signal?.addEventListener('abort', this.#onAbort);
    void this.#job.ended.then((how) => {
      reporter.signal?.removeEventListener('abort', this.#onAbort);
      this.#ended = how;
      this.#wake?.();
    });
  }

  send(line: string): void {
    this.#job.write(`${line}\n`);
  }

  /** The next reply. If none comes, ends the launch and throws the likely cause. */
  async expect(silenceSeconds: number): Promise<Reply> {
    const reply = await this.poll(silenceSeconds);
    if (reply) return reply;
    // What a launcher prints while it is being stopped is no evidence.
    const error = this.failure(silenceSeconds);
    await this.kill();
    throw error;
  }

  /** How the launcher ended, if it has: `exit code 1`. */
  get ended(): string | undefined {
    return this.#ended;
  }

  /** The likely cause of its end, or of its silence. */
  failure(silentSeconds: number): SmpituneError {
    const symptom: Failure['symptom'] = this.#ended === undefined ? { silentSeconds } : { ended: this.#ended };
    return diagnose({ started: this.#started, symptom, lines: [...this.lines] });
  }

  /** The next reply, or undefined if the launcher ends or stays silent. */
  async poll(silenceSeconds: number): Promise<Reply | undefined> {
    for (let silent = false; ; silent = !(await this.#sleep(this.#hopeless ? LAST_WORDS_SECONDS : silenceSeconds))) {
      const reply = this.#replies.shift();
      if (reply) return reply;
      if (this.reporter.signal?.aborted) await this.kill();
      this.reporter.signal?.throwIfAborted();
      if (this.#ended !== undefined || (silent && (this.#hopeless || !this.#queued))) return undefined;
    }
  }

  /** Asks the probe to finish. A launcher that then hangs is ended: the answers are already in. */
  async close(): Promise<void> {
    if (this.#stopping) return this.kill();
    this.send('quit');
    this.#stopping = this.#job.stop(this.quirks.hangsOnExit ? EXIT_SECONDS.afterHanging : EXIT_SECONDS.usual);
    if ((await this.#stopping) && !this.reporter.signal?.aborted) {
      this.quirks.hangsOnExit = true;
      this.reporter.notice('The launcher did not exit after the last answer, so it was stopped.');
    }
  }

  async kill(): Promise<void> {
    await (this.#stopping ??= this.#job.stop(0));
  }

  readonly #onAbort = (): void => {
    void this.kill();
    this.#wake?.();
  };

  #take(line: string): void {
    const reply = decodeLine(line);
    if (reply) {
      this.#started = true;
      this.#queued = this.#hopeless = false;
      this.#replies.push(reply);
      this.#wake?.();
    } else if (!isProbeOutput(line)) {
      if (this.lines.push(line.trimEnd().slice(0, 500)) > KEPT_LINES) this.lines.shift();
      if (!this.#started) this.#followStart(line);
    }
  }

  #followStart(line: string): void {
    if (!this.#hopeless && isHopeless(line)) {
      this.#hopeless = true;
      this.#wake?.();
    } else if (QUEUED.test(line)) {
      this.#queued = true;
      this.reporter.notice('The job waits in the queue; the timeout starts when it runs.');
    } else if (this.#queued && DEQUEUED.test(line)) {
      this.#queued = false;
      this.#wake?.();
    }
  }

  /** Resolves with true when something happens, and with false after the time. */
  #sleep(seconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      // Output that came while this process was busy or suspended is read before the time counts as over.
      const timer = setTimeout(() => setImmediate(resolve, false), Math.min(seconds * 1000, MAX_TIMER_MILLISECONDS));
      this.#wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }
}
