// One writer at a time in a folder, also from several hosts. Each writer leaves a file of its own, and then looks for others.
import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { basename, dirname, resolve } from 'node:path';
import { mkdirSync, readFileSync, readlinkSync, rmdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { SmpituneError } from '../base/errors.js';
import { Reporter } from '../base/progress.js';
import { listFolder } from './source.js';
import { assertWritable, heldLocks, writeWhole, writing } from './write.js';

/** A writer touches its file this often. On another host, it counts as dead once that has been still for so long. */
const MILLISECONDS = { beat: 1000, still: 10_000, look: 100 };

/** Two writers that start at once see each other. Both step back, and try again after a random pause. */
const TRIES = 3;

export class FolderLock {
  #path: string | undefined;
  #made: string | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly reporter: Reporter) {}

  /** For the files that start with `prefix`. `flag` is the option that names another folder. */
  async take(folder: string, prefix: string, flag: string): Promise<void> {
    assertWritable(folder, flag);
    const start = `.smpitune-lock-${createHash('sha256').update(prefix).digest('hex').slice(0, 8)}-`;
    const path = (this.#path = resolve(folder, start + randomUUID()));
    this.#made = writing(folder, () => mkdirSync(dirname(path), { recursive: true }));
    this.#timer = setInterval(
      () => orNothing(() => utimesSync(path, new Date(), new Date())),
      MILLISECONDS.beat,
    ).unref();
    for (let tries = 1; ; tries++) {
      writeWhole(
        new Map([[path, `${hostname()}\n${process.pid}\n${processSpace() ?? ''}\n${startOf(process.pid) ?? ''}\n`]]),
      );
      const others = listFolder(folder)
        .map((name) => resolve(folder, name))
        .filter((some) => basename(some).startsWith(start) && some !== path);
      const [writer] = (await Promise.all(others.map((other) => this.#livingWriter(other)))).filter(Boolean);
      if (writer === undefined) break;
      rmSync(path, { force: true });
      if (tries === TRIES) {
        const message = `Another command of smpitune is writing into ${folder} (${writer}).`;
        throw new SmpituneError(
          'input',
          'folder-busy',
          message,
          `Wait for it to end, or name another folder with ${flag}.`,
        );
      }
      await sleep(Math.random() * MILLISECONDS.look);
    }
    heldLocks.add(path);
  }

  /** A folder that was made only for the lock goes with it. */
  release(): void {
    const [path, made] = [this.#path, this.#made];
    clearInterval(this.#timer);
    if (path === undefined) return;
    heldLocks.delete(path);
    orNothing(() => {
      rmSync(path, { force: true });
      for (let folder = dirname(path); made !== undefined && folder.length >= made.length; folder = dirname(folder))
        rmdirSync(folder);
    });
  }

  /** Names the writer of that file if it lives, and otherwise removes the file. */
  async #livingWriter(path: string): Promise<string | undefined> {
    const [host, pid = '', space, start] = orNothing(() => readFileSync(path, 'utf8').split('\n')) ?? [];
    if (host === undefined) return undefined;
    const lives = space === processSpace() ? startOf(Number(pid)) === start : await this.#isTouched(path, host);
    if (lives) return `process ${pid} on ${host}`;
    writing(path, () => rmSync(path, { force: true }));
    return undefined;
  }

  /** Only a change counts, since the hosts' clocks need not agree. NFS looks at a file anew when it is opened. */
  async #isTouched(path: string, host: string): Promise<boolean> {
    const touchedAt = (): number | undefined => orNothing(() => (readFileSync(path), statSync(path).mtimeMs));
    const first = touchedAt();
    this.reporter.stage(`Looking whether the last writer, on ${host}, is still at work`);
    for (let waited = 0; waited < MILLISECONDS.still; waited += MILLISECONDS.look) {
      await sleep(MILLISECONDS.look);
      this.reporter.signal?.throwIfAborted();
      const latest = touchedAt();
      if (latest !== first) return latest !== undefined;
    }
    return false;
  }
}

/** Processes of one space can see each other by their numbers. Undefined without Linux's /proc. */
function processSpace(): string | undefined {
  return orNothing(
    () =>
      `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${readlinkSync('/proc/self/ns/pid')} ${process.getuid?.()}`,
  );
}

/** When a living process started, which tells it from a later one with its number. */
function startOf(pid: number): string | undefined {
  const fields = orNothing(() =>
    readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^[^]*\) /, '')
      .split(' '),
  );
  return fields?.[0] === 'Z' ? undefined : fields?.[19];
}

function orNothing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
