// The one way in for users' files: bounded reading, and decoding whatever an editor or a spreadsheet saved.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { badFile, causeOf, type SmpituneError } from '../base/errors.js';
import { formatBytes } from '../base/format.js';
import { MAX_DOCUMENT_BYTES } from '../base/limits.js';

export interface TextFile {
  /** How messages name the file. */
  name: string;
  text: string;
}

/** The files of a run, in a folder or in a zip. */
export interface Source {
  path: string;
  /** Relative, with `/` between folders. */
  names: string[];
  read(name: string, limitBytes: number): TextFile;
}

const CHUNK_BYTES = 2 ** 16;

export function readText(path: string, limitBytes = MAX_DOCUMENT_BYTES): TextFile {
  return decodeText(path, readBytes(path, limitBytes));
}

/** Reads in pieces, so that a pipe or a device is bounded like a file. */
export function readBytes(path: string, limitBytes: number): Uint8Array {
  const chunks: Buffer[] = [];
  let total = 0;
  try {
    const file = openSync(path, 'r');
    try {
      const { size } = fstatSync(file);
      if (size > limitBytes) total = size;
      for (let got = 1; got > 0 && total <= limitBytes; total += got) {
        const chunk = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, size - total));
        got = readSync(file, chunk);
        chunks.push(chunk.subarray(0, got));
      }
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw badFile(path, `cannot be read: ${causeOf(error)}.`, 'Check the path and its permissions.');
  }
  if (total > limitBytes) throw tooLarge(path, limitBytes);
  return Buffer.concat(chunks);
}

export function tooLarge(name: string, limitBytes: number): SmpituneError {
  return badFile(
    name,
    `is larger than the limit of ${formatBytes(limitBytes)}.`,
    'Check that it is the right file, or make it smaller.',
  );
}

/** UTF-16 by its mark or its zero bytes, then UTF-8 if it is valid, and otherwise Latin-1. */
export function decodeText(name: string, bytes: Uint8Array): TextFile {
  let text: string;
  try {
    text = new TextDecoder(utf16Order(bytes) ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    text = Buffer.from(bytes)
      .toString('latin1')
      .replace(/^\xef\xbb\xbf/, '');
  }
  assertNoPointer(name, text);
  const zero = text.indexOf('\0');
  if (zero >= 0) {
    throw badFile(
      `${name}:${lineAt(text, zero)}`,
      'holds binary data, not text.',
      'Save it as plain text, in UTF-8 or UTF-16.',
    );
  }
  return { name, text };
}

/** Of a file that Git LFS keeps, a plain clone has only a pointer. */
export function assertNoPointer(name: string, start: string): void {
  if (!/^version https:\/\/git-lfs\./.test(start)) return;
  throw badFile(
    name,
    'is only a pointer of Git LFS, not the file.',
    'Fetch the file in its repository with: git lfs pull',
  );
}

export function lineAt(text: string, offset: number): number {
  return splitLines(text.slice(0, offset)).length;
}

export function splitLines(text: string): string[] {
  return text.includes('\r') ? text.split(/\r{0,2}\n|\r/) : text.split('\n');
}

function utf16Order([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}
