// What can be known of a user's program before it is run.
import { quote, SmpituneError } from '../base/errors.js';
import { firstBytes } from '../base/first-bytes.js';
import { findProgram } from './find-command.js';

/** The type of the ELF segment that names the dynamic loader. */
const PT_INTERP = 3;

/** The words that start the program. As with Open MPI, a bare name may be in the working folder. */
export function resolveProgram([name = '', ...args]: readonly string[]): string[] {
  const word = [name, `./${name}`].find(findProgram);
  const path = word && findProgram(word);
  if (!path) {
    throw new SmpituneError(
      'input',
      'no-program',
      `The program ${quote(name)} was not found, or may not be run.`,
      'Check its path and its permissions.',
    );
  }
  if (isStatic(path)) {
    const message = `${name} is linked statically, so the recorder cannot be loaded into it.`;
    throw new SmpituneError('input', 'static-program', message, 'Link it dynamically, without -static.');
  }
  return [word, ...args];
}

/** Only a 64-bit, little-endian ELF file is looked into. Any other shows later, by never reaching the recorder. */
function isStatic(path: string): boolean {
  try {
    const start = firstBytes(path, 2 ** 16);
    if (start.toString('latin1', 0, 6) !== '\x7fELF\x02\x01') return false;
    const [table, bytesEach, length] = [
      Number(start.readBigUInt64LE(32)),
      start.readUInt16LE(54),
      start.readUInt16LE(56),
    ];
    return !Array.from({ length }, (_, index) => start.readUInt32LE(table + index * bytesEach)).includes(PT_INTERP);
  } catch {
    return false;
  }
}
