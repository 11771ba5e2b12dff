import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { startGuardian, TERMINATE_SECONDS, WIND_DOWN_SECONDS } from './guardian.js';

export interface JobCommand {
  file: string;
  args: string[];
  env?: Record<string, string>;
  cwd?: string;
  /** For a user's program, whose streams are its own. By default they are ours to write and read. */
  stdio?: readonly ['inherit' | 'ignore', 'inherit' | 'ignore' | 2, 'inherit' | 'ignore'];
}

/** A launcher's process, with everything that it starts on this host. */
export interface Job {
  /** Resolves, never rejects, with how the launcher ended: `exit code 1`. */
  ended: Promise<string>;
  write(text: string): void;
  /** Gives the launcher this long to end by itself, then ends it. Resolves with whether it had to. */
  stop(graceSeconds: number): Promise<boolean>;
}

/** Output may still be in the pipes at exit, and an orphan may hold them open for ever. */
const DRAIN_SECONDS = 0.3;

const MAX_LINE_LENGTH = 16_384;

/** A line for each host of the largest platform. */
const MAX_LINES = 2_000_000;

export function startJob({ file, args, env, cwd, stdio }: JobCommand, onLine: (line: string) => void): Job {
  const mark = randomUUID();
  // A session and process group of its own, so that one signal reaches a wrapper script and the launcher under it.
  const child = execa(file, args, {
    env: { ...env, SMPITUNE_JOB: mark },
    cwd,
    stdio: stdio ?? ['pipe', 'pipe', 'pipe'],
    detached: true,
    buffer: false,
    reject: false,
  });
  const guardian = child.pid === undefined ? undefined : startGuardian(child.pid, mark);
  const drained = Promise.all(
    [child.stdout, child.stderr].flatMap((stream) => (stream ? readLines(stream, onLine) : [])),
  );

  /** Whether the group still had a process. */
  const signalGroup = (signal: NodeJS.Signals | 0): boolean => {
    try {
      return child.pid !== undefined && process.kill(-child.pid, signal);
    } catch {
      return false;
    }
  };

  let stopped = false;
  const ended = once(child, 'exit')
    .then(
      ([code, signal]) => (code === null ? `signal ${String(signal)}` : `exit code ${String(code)}`),
      (error: unknown) => `it could not be started: ${error instanceof Error ? error.message : String(error)}`,
    )
    .then(async (how) => {
      await settlesWithin(drained, DRAIN_SECONDS);
      const deadline = Date.now() + WIND_DOWN_SECONDS * 1000;
      while (stopped && signalGroup(0) && Date.now() < deadline) await sleep(20);
      signalGroup('SIGKILL');
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream?.destroy();
      guardian?.release(stopped || child.exitCode !== 0);
      return how;
    });

  return {
    ended,
    write: (text) => {
      if (child.stdin?.writable) child.stdin.write(text);
    },
    async stop(graceSeconds) {
      if (await settlesWithin(ended, graceSeconds)) return false;
      stopped = true;
      signalGroup('SIGTERM');
      if (!(await settlesWithin(ended, TERMINATE_SECONDS))) child.kill('SIGKILL');
      await settlesWithin(ended, TERMINATE_SECONDS);
      return true;
    },
  };
}

/** Runs a command that needs no input. `ended` is undefined if it had to be stopped after this long. */
export async function runJob(
  command: JobCommand,
  seconds: number,
  signal?: AbortSignal,
  onLine?: (line: string) => void,
): Promise<{ lines: string[]; ended: string | undefined }> {
  signal?.throwIfAborted();
  const lines: string[] = [];
  const job = startJob(command, (line) => {
    if (lines.length < MAX_LINES) lines.push(line);
    onLine?.(line);
  });
  const abort = (): void => void job.stop(0);
  signal?.addEventListener('abort', abort);
  const hung = await job.stop(seconds);
  signal?.removeEventListener('abort', abort);
  signal?.throwIfAborted();
  return { lines, ended: hung ? undefined : await job.ended };
}

function readLines(stream: Readable, onLine: (line: string) => void): Promise<void> {
  let partial = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split('\n');
    partial = (lines.pop() ?? '').slice(-MAX_LINE_LENGTH);
    lines.forEach(onLine);
  });
  return new Promise((resolve) => {
    stream.on('close', () => {
      if (partial !== '') onLine(partial);
      resolve();
    });
  });
}

function settlesWithin(promise: Promise<unknown>, seconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = Number.isFinite(seconds) ? setTimeout(resolve, seconds * 1000, false) : undefined;
    void promise.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
