import { randomBytes } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { causeOf, SmpituneError } from '../base/errors.js';

/** A generator gives a text that is too long to hold, in parts. */
export type Contents = string | Uint8Array | Generator<string>;

/** The files of the locks that this process holds. */
export const heldLocks = new Set<string>();

/** A writer that was suspended for long may have been taken for dead, and must then write no more. */
export function assertStillLocked(folder: string): void {
  const inside = `${resolve(folder)}/`;
  const lost = [...heldLocks].find((path) => inside.startsWith(`${dirname(path)}/`) && !existsSync(path));
  if (lost === undefined) return;
  const message = `${dirname(lost)} was removed, or another command of smpitune has taken it over.`;
  throw new SmpituneError('run', 'folder-busy', message, 'Let that command end, or use another folder.');
}

/** Writes files whole or not at all: every text is on disk before the first takes its name. */
export function writeWhole(files: ReadonlyMap<string, Contents>): void {
  for (const path of files.keys()) assertStillLocked(dirname(path));
  const drafts = [...files].map(([path, text]) => ({
    path,
    text,
    draft: join(dirname(path), `.smpitune-${randomBytes(6).toString('hex')}`),
  }));
  try {
    for (const { path, text, draft } of drafts) writing(path, () => writeDraft(draft, text));
    for (const { path, draft } of drafts) writing(path, () => renameSync(draft, path));
  } finally {
    for (const { draft } of drafts) if (existsSync(draft)) rmSync(draft);
  }
}

function writeDraft(draft: string, text: Contents): void {
  const file = openSync(draft, 'wx');
  try {
    for (const part of typeof text === 'string' || text instanceof Uint8Array ? [text] : text)
      writeFileSync(file, part);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Gives a failure to write its cause and its remedy. */
export function writing<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw new SmpituneError(
      'run',
      'write-failed',
      `${path} cannot be written: ${causeOf(error)}.`,
      'Free some space, or use another folder.',
    );
  }
}

export function makeFolder(folder: string): void {
  writing(folder, () => mkdirSync(folder, { recursive: true }));
}

/** Checks, without making it, that a folder can be written. `flag` is the option that names another. */
export function assertWritable(folder: string, flag: string): void {
  let existing = resolve(folder);
  try {
    // A link that leads nowhere is there, and cannot become a folder.
    while (!isThere(existing)) existing = dirname(existing);
    const stats = statSync(existing, { throwIfNoEntry: false });
    if (!stats) throw new Error(`${existing} is a link to something that does not exist`);
    if (!stats.isDirectory()) throw new Error(`${existing} is a file`);
    // Root may write anywhere, but a folder with no write permission at all is meant to stay as it is.
    if ((stats.mode & 0o222) === 0) throw new Error(`${existing} is read-only`);
    accessSync(existing, constants.W_OK | constants.X_OK);
    if (existing.startsWith('/proc/') || existing === '/proc') throw new Error('no folder can be made in /proc');
  } catch (error) {
    throw new SmpituneError(
      'input',
      'bad-folder',
      `The folder ${folder} cannot be written: ${causeOf(error)}.`,
      `Name another with ${flag}.`,
    );
  }
}

function isThere(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}
