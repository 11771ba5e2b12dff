// What can be known of a user's program before it is run.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { badOption, SmpituneError } from '../../base/errors.js';
import { firstBytes } from '../../base/first-bytes.js';
import { findProgram } from '../process/find-command.js';
import { valuesOf } from '../launch/placement.js';

/** The type of the ELF segment that names the dynamic loader. */
const PT_INTERP = 3;

/** The flags of Open MPI, Hydra and srun for the ranks' working folder, and for where the launcher looks for programs. */
const FLAGS = { folder: ['wdir', 'wd', 'D', 'chdir'], path: ['path'] };

/** With these, the launcher takes its programs from a file. */
const LISTS_PROGRAMS = /^--?(app|configfile|multi-prog)(=|$)/;

const STARTS_MPI = /\0mpi_init(_thread)?(_f08)?_?\0/i;

const ELF_START_BYTES = 2 ** 16;

/** The words that start the program. The ranks' own shells look for it, wherever the launcher has put them. */
export function resolveProgram(
  [name = '', ...args]: readonly string[],
  launcherArgs: readonly string[],
): { words: string[]; hasStandardAbi: boolean } {
  const folders = name.includes('/') ? [] : valuesOf(FLAGS.path, launcherArgs).flatMap((list) => list.split(':'));
  const word = folders.map((folder) => findProgram(resolve(folder, name))).find(Boolean) ?? name;
  const inFolder = resolve(valuesOf(FLAGS.folder, launcherArgs).at(-1) ?? '.', word);
  const path = (word.includes('/') ? undefined : findProgram(word)) ?? findProgram(inFolder);
  if (path !== undefined && isStatic(path)) {
    const message = `${name} is linked statically, so the recorder cannot be loaded into it.`;
    throw new SmpituneError('input', 'static-program', message, 'Link it dynamically, without -static.');
  }
  return { words: [word, ...args], hasStandardAbi: hasName(path, /\0libmpi_abi\.so/) };
}

/** The whole path of a program that smpirun can load. Such a file need not be executable. */
export function resolveSimulated(name: string): string {
  const path = (name.includes('/') || existsSync(name) ? undefined : findProgram(name)) ?? resolve(name);
  const refuse = (cause: string): SmpituneError =>
    new SmpituneError(
      'input',
      'not-smpi-program',
      `${name} ${cause}.`,
      'Build the program from its source with smpicc, smpicxx or smpif90, and give that file.',
    );
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw refuse('was not found');
  if (hasName(path, /\0libsimgrid\.so/)) return path;
  if (hasName(path, /\0libmpi\w*\.so/))
    throw refuse('was built for a real MPI, as with mpicc, and SimGrid cannot load it');
  throw refuse('is not a program that was built for SimGrid');
}

/** The program has been looked for there, and Open MPI 5 would look nowhere else for the shell that starts it. */
export function withoutPath(launcherArgs: readonly string[]): string[] {
  return launcherArgs.filter(
    (word, index) => !/^--?path(=|$)/.test(word) && !/^--?path$/.test(launcherArgs[index - 1] ?? ''),
  );
}

/** Refuses arguments with which the launcher would start a program by itself: unrecorded, and also in the check of the nodes. */
export function assertStartsNoProgram(launcherArgs: readonly string[], program: readonly string[]): void {
  const flag = [...launcherArgs, ...program].includes(':')
    ? 'a lone ":"'
    : launcherArgs.find((word) => LISTS_PROGRAMS.test(word));
  if (flag !== undefined)
    throw badOption(
      `With ${flag} the launcher starts several programs, and they would not all be recorded.`,
      'Record one script that starts the right program for its rank.',
    );
  const own = launcherArgs.find(
    (word) => !word.startsWith('-') && hasName(findProgram(word) ?? findProgram(`./${word}`), STARTS_MPI),
  );
  if (own !== undefined)
    throw badOption(
      `${own} is an MPI program, and stands among the launcher's arguments.`,
      'Put it after the second --.',
    );
}

/** A program's first pages hold the names of its libraries, and of the functions that it calls. */
function hasName(path: string | undefined, name: RegExp): boolean {
  try {
    return path !== undefined && name.test(firstBytes(path, 16 * ELF_START_BYTES).toString('latin1'));
  } catch {
    return false;
  }
}

/** Only a 64-bit, little-endian ELF file is looked into. Any other shows later, by never reaching the recorder. */
function isStatic(path: string): boolean {
  try {
    const start = firstBytes(path, ELF_START_BYTES);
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
