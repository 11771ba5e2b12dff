// A recording's folder: what the ranks leave in it, and the document that makes it whole.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { endianness } from 'node:os';
import { join } from 'node:path';
import { max, min } from 'simple-statistics';
import { badFile, SmpituneError } from '../base/errors.js';
import { at } from '../base/lists.js';
import { recordingSchema, type Recording } from '../base/schema/recording.js';
import { callsPath } from './events.js';
import { parseJson } from './json.js';
import { isFolder, listFolder } from './source.js';
import { readText } from './text.js';
import { assertStillLocked, assertWritable, makeFolder, writeWhole, writing } from './write.js';

const DOCUMENT = 'recording.json';
const CALLS = /^rank-\d+\.calls$/;

/** Inside the recording's folder, which every node sees. */
const DRAFT = '.unfinished-';

/** A call that ended just before one rank stopped may have needed a later call of another. */
const BEFORE_LIMIT = 0.99;

/** As native/record/session.c writes it. */
export interface RankEnd {
  ending: string;
  ranks: number;
  calls: number;
  seconds: number;
  mpiSeconds: number;
  otherProcesses: number;
  starvedSeconds: number;
  host: string;
  callNames: string[];
  version: string;
}

export class RecordingFolder {
  constructor(readonly path: string) {}

  /** A new folder inside this one, for the ranks to write into. */
  draft(force: boolean): RecordingFolder {
    assertWritable(this.path, '-o');
    if (!force && existsSync(join(this.path, DOCUMENT))) {
      const remedy = 'Name another folder with -o, or replace it with --force.';
      throw new SmpituneError('input', 'would-overwrite', `${this.path} already holds a recording.`, remedy);
    }
    makeFolder(this.path);
    return new RecordingFolder(writing(this.path, () => mkdtempSync(join(this.path, DRAFT))));
  }

  /** Takes over a draft that is sealed. Only now does an earlier recording go. */
  adopt(draft: RecordingFolder): void {
    const names = listFolder(draft.path).filter((name) => CALLS.test(name));
    const kept = new Set(names);
    assertStillLocked(this.path);
    writing(this.path, () => {
      for (const name of [...names, DOCUMENT]) renameSync(join(draft.path, name), join(this.path, name));
      for (const name of listFolder(this.path)) if (CALLS.test(name) && !kept.has(name)) rmSync(join(this.path, name));
    });
  }

  /** For a draft. */
  discard(): void {
    rmSync(this.path, { recursive: true, force: true, maxRetries: 3 });
  }

  get hasStarted(): boolean {
    return listFolder(this.path).some((name) => CALLS.test(name));
  }

  /** What a rank left besides its recording: that MPI started again, or the two MPIs that it had loaded. */
  note(name: 'again' | 'two-mpis' | 'sessions'): string | undefined {
    const path = join(this.path, `${name}.note`);
    return existsSync(path) ? readText(path).text : undefined;
  }

  /** Undefined unless every rank reached MPI_Finalize. */
  readEnds(): RankEnd[] | undefined {
    const first = this.#readEnd(0);
    const ends = Array.from({ length: first?.ranks ?? 1 }, (_, rank) => this.#readEnd(rank));
    return ends.every((end) => end !== undefined) ? ends : undefined;
  }

  async seal(
    ends: readonly RankEnd[],
    about: Pick<Recording, 'version' | 'recordedAt' | 'program' | 'command' | 'mpiVersion'>,
  ): Promise<Recording> {
    const stopped = ends.filter(({ ending }) => ending === 'full').map(({ seconds }) => seconds);
    const recording: Recording = {
      format: 1,
      ...about,
      byteOrder: endianness(),
      callNames: at(ends, 0).callNames,
      realSeconds: stopped.length > 0 ? BEFORE_LIMIT * min(stopped) : max(ends.map(({ seconds }) => seconds)),
      stoppedAtLimit: stopped.length > 0,
      otherProcesses: max(ends.map(({ otherProcesses }) => otherProcesses)),
      ranks: [],
    };
    for (const [rank, { host, calls, seconds, mpiSeconds, starvedSeconds }] of ends.entries()) {
      recording.ranks.push({ host, calls, seconds, mpiSeconds, starvedSeconds, ...(await this.#fingerprint(rank)) });
    }
    writeWhole(new Map([[join(this.path, DOCUMENT), `${JSON.stringify(recording)}\n`]]));
    return recording;
  }

  /** Refuses a recording that is not as it was written. */
  async open(): Promise<Recording> {
    const again = 'Copy the whole folder again, or record again.';
    if (!existsSync(join(this.path, DOCUMENT))) {
      throw isFolder(this.path) && (this.hasStarted || listFolder(this.path).some((name) => name.startsWith(DRAFT)))
        ? badFile(this.path, `the recording is cut short: it has no ${DOCUMENT}, which is written last.`, again)
        : badFile(this.path, 'holds no recording.', 'Give the folder that record wrote first, and then the run.');
    }
    const recording = parseJson(readText(join(this.path, DOCUMENT)), recordingSchema, 'the document of a recording');
    if (recording.byteOrder !== endianness())
      throw badFile(
        this.path,
        'was recorded in another byte order.',
        'Replay it on the kind of machine that recorded it.',
      );
    for (const [rank, { bytes, sha256 }] of recording.ranks.entries()) {
      const path = callsPath(this.path, rank);
      const found = await this.#fingerprint(rank).catch(() => undefined);
      if (!found) throw badFile(path, 'is missing, or cannot be read.', again);
      if (found.bytes < bytes) throw badFile(path, `is cut short: it has ${found.bytes} of ${bytes} bytes.`, again);
      if (found.sha256 !== sha256) throw badFile(path, 'is damaged: its checksum differs.', again);
    }
    return recording;
  }

  /** Gives a check that throws if the recording is no longer the one that is there now. */
  watch(): () => void {
    const stampOf = (name: string): string => {
      const stats = statSync(join(this.path, name), { throwIfNoEntry: false });
      return `${stats?.ino} ${stats?.mtimeMs}`;
    };
    const names = isFolder(this.path)
      ? listFolder(this.path).filter((name) => name === DOCUMENT || CALLS.test(name))
      : [];
    const stamps = names.map(stampOf);
    return () => {
      if (names.every((name, index) => stampOf(name) === stamps[index])) return;
      throw new SmpituneError('run', 'folder-busy', `${this.path} was replaced during the replay.`, 'Replay it again.');
    };
  }

  #readEnd(rank: number): RankEnd | undefined {
    const path = join(this.path, `rank-${rank}.end`);
    const [totals = '', host = '', names = '', ...version] = existsSync(path) ? readText(path).text.split('\n') : [];
    const [ending = '', ...figures] = totals.split(' ');
    const [ranks = 0, calls = 0, nanoseconds = 0, mpiNanoseconds = 0, otherProcesses = 0, starved = 0] =
      figures.map(Number);
    const [seconds, mpiSeconds] = [nanoseconds / 1e9, mpiNanoseconds / 1e9];
    const callNames = names.trim().split(' ');
    return version.length > 1
      ? {
          ending,
          ranks,
          calls,
          seconds,
          mpiSeconds,
          starvedSeconds: starved / 1e9,
          otherProcesses,
          host,
          callNames,
          version: version.join('\n'),
        }
      : undefined;
  }

  async #fingerprint(rank: number): Promise<{ bytes: number; sha256: string }> {
    const hash = createHash('sha256');
    for await (const chunk of createReadStream(callsPath(this.path, rank), { highWaterMark: 2 ** 20 }))
      hash.update(chunk as Buffer);
    return { bytes: statSync(callsPath(this.path, rank)).size, sha256: hash.digest('hex') };
  }
}
