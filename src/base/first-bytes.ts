import { closeSync, openSync, readSync } from 'node:fs';

/** The start of a file, with zeros after the end of a shorter one. */
export function firstBytes(path: string, length: number): Buffer {
  const [file, start] = [openSync(path, 'r'), Buffer.alloc(length)];
  try {
    readSync(file, start);
    return start;
  } finally {
    closeSync(file);
  }
}
