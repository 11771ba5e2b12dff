import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { badFile, causeOf } from '../base/errors.js';
import { firstBytes } from '../base/first-bytes.js';
import { SUFFIXES } from './names.js';
import { readText, type Source } from './text.js';

/** Where an unpacked peanut archive keeps its timings. */
const PEANUT_FOLDER = 'exp';

export async function openSource(path: string): Promise<Source> {
  if (!isFolder(path)) return (await import('./archive.js')).openArchive(path);
  const names = listFolder(path);
  const nested = names.filter(
    (name) =>
      (name.endsWith(SUFFIXES.sameHost) || (name === PEANUT_FOLDER && !names.some((other) => /\.csv$/i.test(other)))) &&
      isFolder(join(path, name)),
  );
  return {
    path,
    names: [...names, ...nested.flatMap((folder) => listFolder(join(path, folder)).map((name) => `${folder}/${name}`))],
    read: (name, limitBytes) => readText(join(path, name), limitBytes),
  };
}

/** A zip is known by its name or by its first bytes. A pipe is left unread. */
export function holdsRun(path: string): boolean {
  if (isFolder(path) || /\.zip$/i.test(path)) return true;
  try {
    return statSync(path).isFile() && firstBytes(path, 4).toString('latin1') === 'PK\x03\x04';
  } catch {
    return false;
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function listFolder(path: string): string[] {
  try {
    return readdirSync(path).sort();
  } catch (error) {
    throw badFile(path, `cannot be read: ${causeOf(error)}.`, 'Check the path and its permissions.');
  }
}
