// A recording's folder: what the ranks leave in it, and the document that makes it whole.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, rmSync, statSync } from 'node:fs';
import { endianness } from 'node:os';
import { join } from 'node:path';
import { max, min } from 'simple-statistics';
import { badFile, SmpituneError } from '../base/errors.js';
import { at } from '../base/lists.js';
import { recordingSchema, type Recording } from '../schema/recording.js';
import { parseJson } from './json.js';
import { isFolder, listFolder } from './source.js';
import { readText } from './text.js';
import { assertWritable, makeFolder, writeWhole, writing } from './write.js';

const DOCUMENT = 'recording.json';
const CALLS = /^rank-\d+\.calls$/;

// These serve only while the program runs.
const NOTES = /^(rank-\d+\.end|(again|two-mpis)\.note)$/;
const LIBRARY = 'smpitune-recorder.so';

/** A call that ended just before one rank stopped may have needed a later call of another. */
const BEFORE_LIMIT = 0.99;

/** As native/record/session.c writes it. */
export interface RankEnd {
  ending: string;
  ranks: number;
  calls: number;
  seconds: number;
  mpiSeconds: number;
  host: string;
  callNames: string[];
  version: string;
}

export class RecordingFolder {
  /** For nodes that cannot see the cache. */
  readonly libraryCopy: string;

  constructor(readonly path: string) {
    this.libraryCopy = join(path, LIBRARY);
  }

  prepare(force: boolean): void {
    assertWritable(this.path, '-o');
    if (!force && existsSync(join(this.path, DOCUMENT))) {
      const remedy = 'Name another folder with -o, or replace it with --force.';
      throw new SmpituneError('input', 'would-overwrite', `${this.path} already holds a recording.`, remedy);
    }
    makeFolder(this.path);
  }

  /** Removes an earlier recording, or one that failed. */
  clear(): void {
    this.#remove((name) => name === DOCUMENT || CALLS.test(name) || NOTES.test(name));
  }

  tidy(): void {
    this.#remove((name) => name === LIBRARY || NOTES.test(name));
  }

  get hasStarted(): boolean {
    return listFolder(this.path).some((name) => CALLS.test(name));
  }

  /** What a rank left besides its recording: that MPI started again, or the two MPIs that it had loaded. */
  note(name: 'again' | 'two-mpis'): string | undefined {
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
      ranks: [],
    };
    for (const [rank, { host, calls, seconds, mpiSeconds }] of ends.entries()) {
      recording.ranks.push({ host, calls, seconds, mpiSeconds, ...(await this.#fingerprint(rank)) });
    }
    writeWhole(new Map([[join(this.path, DOCUMENT), `${JSON.stringify(recording)}\n`]]));
    return recording;
  }

  /** Refuses a recording that is not as it was written. */
  async open(): Promise<Recording> {
    const again = 'Copy the whole folder again, or record again.';
    if (!existsSync(join(this.path, DOCUMENT))) {
      throw isFolder(this.path) && this.hasStarted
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
      const path = this.#callsOf(rank);
      const found = await this.#fingerprint(rank).catch(() => undefined);
      if (!found) throw badFile(path, 'is missing, or cannot be read.', again);
      if (found.bytes < bytes) throw badFile(path, `is cut short: it has ${found.bytes} of ${bytes} bytes.`, again);
      if (found.sha256 !== sha256) throw badFile(path, 'is damaged: its checksum differs.', again);
    }
    return recording;
  }

  #readEnd(rank: number): RankEnd | undefined {
    const path = join(this.path, `rank-${rank}.end`);
    const [totals = '', host = '', names = '', ...version] = existsSync(path) ? readText(path).text.split('\n') : [];
    const [ending = '', ...figures] = totals.split(' ');
    const [ranks = 0, calls = 0, seconds = 0, mpiSeconds = 0] = figures.map(Number);
    const callNames = names.trim().split(' ');
    return version.length > 1
      ? { ending, ranks, calls, seconds, mpiSeconds, host, callNames, version: version.join('\n') }
      : undefined;
  }

  async #fingerprint(rank: number): Promise<{ bytes: number; sha256: string }> {
    const hash = createHash('sha256');
    for await (const chunk of createReadStream(this.#callsOf(rank), { highWaterMark: 2 ** 20 }))
      hash.update(chunk as Buffer);
    return { bytes: statSync(this.#callsOf(rank)).size, sha256: hash.digest('hex') };
  }

  #callsOf(rank: number): string {
    return join(this.path, `rank-${rank}.calls`);
  }

  #remove(matches: (name: string) => boolean): void {
    for (const path of listFolder(this.path)
      .filter(matches)
      .map((name) => join(this.path, name)))
      writing(path, () => rmSync(path));
  }
}
