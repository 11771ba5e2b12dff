// Results go to standard output. Progress, warnings and errors go to standard error.
import type { ChalkInstance } from 'chalk';
import type { Ora } from 'ora';
import { causeOf, SmpituneError } from '../base/errors.js';
import type { ProgressEvent, TaskOptions } from '../base/progress.js';
import type { Warning } from '../base/schema/common.js';
import { mergedByCause, sharedCauseOf } from '../report/wording/warnings.js';
import { respelled } from './spelling.js';

const SIGNAL_EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** In a log, progress takes a line each time. */
const LOG_EVERY_MILLISECONDS = 5000;

export class Terminal {
  /** Standard output carries one JSON document, even after a failure. */
  json = false;
  /** Warnings of one cause are each printed, and not merged. */
  verbose = false;
  readonly #held: Warning[] = [];
  readonly #abort = new AbortController();
  #spinner: Ora | undefined;
  #chalk: ChalkInstance | undefined;
  #lastLogged = -Infinity;
  #catchesSignals = false;
  #stoppedBy: keyof typeof SIGNAL_EXIT_CODES | undefined;

  constructor(private readonly commands: readonly string[]) {
    // A reader that has left, such as `head`, must not cost a run.
    for (const stream of [process.stdout, process.stderr]) {
      stream.on('error', (error: NodeJS.ErrnoException) => {
        if (error.code === 'EPIPE' || stream === process.stderr) return;
        process.exitCode = 1;
        process.stderr.write(`error: The result cannot be written: ${causeOf(error)}.\n`);
      });
    }
  }

  /**
   * Runs a task with its progress shown, and stops it on Ctrl-C. A spinner would garble what a user's program prints.
   * No handler of a signal runs while a pipe or a long file is read. So a task that `readsFirst` is simply ended by one,
   * until it starts something that must be wound up.
   */
  async run<T>(task: (options: TaskOptions) => Promise<T>, { spins = true, readsFirst = true } = {}): Promise<T> {
    if (process.stderr.isTTY) {
      const [{ default: ora }, { chalkStderr }] = await Promise.all([import('ora'), import('chalk')]);
      this.#chalk = chalkStderr;
      // A terminal that reports no width would make the spinner clear lines for ever.
      if (spins && process.stderr.columns > 0) this.#spinner = ora({ discardStdin: false });
    }
    if (!readsFirst) this.#catchSignals();
    try {
      return await task({ signal: this.#abort.signal, onProgress: (event) => this.#show(event) });
    } finally {
      this.#spinner?.stop();
      for (const warning of mergedByCause(this.#held.splice(0))) this.#warn(warning);
    }
  }

  print(document: object, text: () => string): void {
    process.stdout.write(`${this.json ? JSON.stringify(document, null, 2) : printable(text())}\n`);
  }

  /** With the commands that it advises as this user can run them. Notes, warnings and errors always are. */
  spelled(text: string): string {
    return respelled(text, this.commands);
  }

  note(message: string): void {
    this.#say('note', message);
  }

  fail(thrown: unknown): void {
    const error = this.#stoppedBy
      ? stopped(this.#stoppedBy)
      : thrown instanceof SmpituneError
        ? thrown
        : unexpected(thrown);
    const { code, message, remedy, lastLines } = error;
    const quoted = lastLines.length > 0 ? ['Its last lines:', ...lastLines.map((line) => `  | ${line}`)] : [];
    this.#say('error', [message, ...quoted, ...remedy.split('\n')].join('\n  '));
    if (process.env.SMPITUNE_DEBUG && thrown instanceof Error) this.#say('note', thrown.stack ?? '');
    if (this.json) this.print({ format: 1, error: { code, message, remedy, lastLines } }, String);
    process.exitCode = this.#stoppedBy
      ? SIGNAL_EXIT_CODES[this.#stoppedBy]
      : (error.programExitCode ?? (error.kind === 'input' ? 2 : 1));
  }

  #catchSignals(): void {
    if (this.#catchesSignals) return;
    this.#catchesSignals = true;
    for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM'] as const) {
      process.on(signal, () => {
        // At a second signal the user means now. Each launch has a guardian that still ends its ranks.
        if (this.#stoppedBy) process.exit(SIGNAL_EXIT_CODES[signal]);
        this.#stoppedBy = signal;
        this.#abort.abort();
      });
    }
  }

  #show(event: ProgressEvent): void {
    if (event.type === 'stage' && !event.message.startsWith('Reading')) this.#catchSignals();
    if (event.type === 'notice') this.note(event.message);
    if (event.type === 'warning' && !this.verbose && sharedCauseOf(event.warning)) this.#held.push(event.warning);
    else if (event.type === 'warning') this.#warn(event.warning);
    if (event.type === 'stage') this.#status(event.message);
    if (event.type !== 'measuring' && event.type !== 'replaying') return;
    if (!this.#spinner && performance.now() - this.#lastLogged < LOG_EVERY_MILLISECONDS) return;
    this.#lastLogged = performance.now();
    const what = event.type === 'measuring' ? 'Measuring' : 'Replaying';
    this.#status(`${what}: ${Math.floor(100 * event.fraction)}%, about ${Math.ceil(event.secondsLeft)} s left`);
  }

  #warn({ message, remedy }: Warning): void {
    this.#say('warning', `${message}\n  ${remedy}`);
  }

  #status(text: string): void {
    if (this.#spinner) this.#spinner.start(printable(text)).text = printable(text);
    else process.stderr.write(`${printable(text)}\n`);
  }

  #say(kind: 'note' | 'warning' | 'error', text: string): void {
    const colour = ({ note: 'cyan', warning: 'yellow', error: 'red' } as const)[kind];
    const spinning = this.#spinner?.isSpinning;
    this.#spinner?.stop();
    process.stderr.write(`${this.#chalk?.[colour](`${kind}:`) ?? `${kind}:`} ${printable(this.spelled(text))}\n`);
    if (spinning) this.#spinner?.start();
  }
}

/** Host names and launchers' output must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '?');
}

function stopped(signal: string): SmpituneError {
  return new SmpituneError('run', 'interrupted', `Stopped by ${signal}.`, 'Any ranks were ended.');
}

function unexpected(thrown: unknown): SmpituneError {
  const remedy = 'This is a fault in smpitune. Set SMPITUNE_DEBUG=1 to see where, and please report it.';
  return new SmpituneError('run', 'internal', `Unexpected failure: ${causeOf(thrown)}.`, remedy);
}
