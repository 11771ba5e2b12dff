import type { Warning } from './schema/common.js';

/** What a task reports while it runs. Later releases may add types. */
export type ProgressEvent =
  | { type: 'stage'; message: string }
  | { type: 'measuring'; fraction: number; secondsLeft: number }
  | { type: 'replaying'; fraction: number; secondsLeft: number }
  | { type: 'notice'; message: string }
  | { type: 'warning'; warning: Warning };

export interface TaskOptions {
  onProgress?: (event: ProgressEvent) => void;
  /** Stops the task and its ranks. The task then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Passes a task's events on, and keeps its warnings for the result. Each is told once. */
export class Reporter {
  readonly warnings: Warning[] = [];
  readonly #noticed = new Set<string>();

  constructor(private readonly options: TaskOptions = {}) {}

  get signal(): AbortSignal | undefined {
    return this.options.signal;
  }

  stage(message: string): void {
    this.signal?.throwIfAborted();
    this.options.onProgress?.({ type: 'stage', message });
  }

  progress(type: 'measuring' | 'replaying', fraction: number, secondsLeft: number): void {
    this.options.onProgress?.({ type, fraction, secondsLeft });
  }

  /** For a part of the task. What it says is passed on after `label`, unless the task has just said the same. */
  within(label: string): Reporter {
    const labelled = (message: string): string => `${label}: ${message}`;
    const onProgress = (event: ProgressEvent): void => {
      if (event.type === 'stage') this.stage(labelled(event.message));
      if (event.type === 'notice' && !this.#noticed.has(event.message)) this.notice(labelled(event.message));
      if (event.type === 'warning' && !this.warnings.some(({ message }) => message === event.warning.message)) {
        this.warn({ ...event.warning, message: labelled(event.warning.message) });
      }
    };
    return new Reporter({ signal: this.signal, onProgress });
  }

  notice(message: string): void {
    if (this.#noticed.has(message)) return;
    this.#noticed.add(message);
    this.options.onProgress?.({ type: 'notice', message });
  }

  readonly warn = (warning: Warning): void => {
    if (this.warnings.some(({ message }) => message === warning.message)) return;
    this.warnings.push(warning);
    this.options.onProgress?.({ type: 'warning', warning });
  };
}

export type Warn = (warning: Warning) => void;
