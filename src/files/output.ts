// A single file that the user names, mostly with -o.
import { readFileSync, statSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { badOption, causeOf, quote, SmpituneError } from '../base/errors.js';
import { assertWritable, makeFolder, writeWhole, type Contents } from './write.js';

/** An existing file is replaced only by force, unless it already holds the text. `input` never is. */
export function assertReplaceable(
  path: string,
  force = false,
  text?: string | Uint8Array,
  input?: string,
  flag = '-o',
): void {
  assertWritable(dirname(path), flag);
  if (/(^|\/)\.{0,2}$/.test(path)) throw badOption(`${quote(path)} names a folder.`, `Name a file with ${flag}.`);
  const existing = statsOf(path, flag);
  const source = input === undefined ? undefined : statSync(input);
  if (existing && existing.dev === source?.dev && existing.ino === source.ino) {
    throw badOption('The output is the input platform, which is never changed.', 'Name a new file with -o.');
  }
  if (existing && !existing.isFile()) throw badOption(`${path} is not a plain file.`, `Name a new file with ${flag}.`);
  if (
    existing &&
    !force &&
    !(
      existing.size === Buffer.byteLength(text ?? '') &&
      text !== undefined &&
      readFileSync(path).equals(Buffer.from(text))
    )
  ) {
    const remedy = `Name another file with ${flag}, or replace it with --force.`;
    throw new SmpituneError('input', 'would-overwrite', `${path} already exists.`, remedy);
  }
}

function statsOf(path: string, flag: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw badOption(`${path} cannot be written: ${causeOf(error)}.`, `Name another file with ${flag}.`);
  }
}

export function writeOutput(path: string, text: Contents, force = false, input?: string): void {
  assertReplaceable(path, force, typeof text === 'string' || text instanceof Uint8Array ? text : undefined, input);
  makeFolder(dirname(path));
  writeWhole(new Map([[path, text]]));
}
