// Runs a compiler on one of our programs.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { execa } from 'execa';
import { SmpituneError } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import type { Command } from '../process/find-command.js';
import { describe } from '../process/toolchain.js';
import { unwritableCache } from './probe-cache.js';
import type { Program } from './programs.js';

/** By the ending of a source file. */
export const FLAGS = { '.c': ['-std=c99', '-D_POSIX_C_SOURCE=200809L', '-O2'], '.cpp': ['-std=c++17', '-O2'] };
export const OUTPUT = 'program';

const MAX_COMPILERS = 4;

/** Licensed compilers can wait long for their server. */
const COMPILE_MILLISECONDS = 300_000;

/** What a wrapper says when the compiler that it calls is not there: MPICH's by its shell, and Open MPI's. */
const LACKS_COMPILER = /: ([^\s:]+): (?:command )?not found|unable to find the specified compiler\s+(\S+)/;

export function titleOf({ name }: Program): string {
  return ['probe', 'recorder', 'platform'].includes(name) ? name : `${name} program`;
}

/** Leaves OUTPUT in `scratch`. It works on a copy with relative names, because some wrappers split paths at spaces. */
export async function compile(
  compiler: Command,
  program: Program,
  scratch: string,
  signal?: AbortSignal,
): Promise<void> {
  const { sources, flags = [], declared } = program;
  const names = [...sources.keys()];
  const ending = names.some((name) => name.endsWith('.cpp')) ? '.cpp' : '.c';
  const run = (args: string[]): Promise<{ failed: boolean; all: string }> =>
    execa(compiler.file, [...compiler.args, ...FLAGS[ending], ...args, ...flags], {
      cwd: scratch,
      all: true,
      reject: false,
      stdin: 'ignore',
      timeout: COMPILE_MILLISECONDS,
      cancelSignal: signal,
    });
  for (const [name, text] of sources) write(scratch, name, text);
  if (declared) {
    write(scratch, 'header.c', '#include <mpi.h>\n');
    const calls = new Set((await run(['-E', 'header.c'])).all.match(/(?<=\bMPI_)\w+(?=\s*\()/g));
    write(scratch, declared, [...calls].map((call) => `#define DECLARED_${call} ~, STAND_IN\n`).join(''));
  }
  // Reading mpi.h for each small file takes most of the time, so the files are shared out among the cores.
  const files = names.filter((name) => name.endsWith(ending));
  const shares = groupBy(files, (name) => files.indexOf(name) % Math.min(MAX_COMPILERS, availableParallelism()));
  const compiled = await Promise.all([...shares.values()].map((some) => run(['-c', ...some])));
  const objects = files.map((name) => `${basename(name, ending)}.o`);
  const { failed, all } =
    compiled.find((some) => some.failed) ??
    (await run(['-o', OUTPUT, ...objects, '-lpthread', ...(await runPathFor(compiler))]));
  signal?.throwIfAborted();
  if (failed || !existsSync(join(scratch, OUTPUT))) {
    const message = `${compiler.file} could not compile the ${titleOf(program)}.`;
    throw new SmpituneError(
      'input',
      'compile-failed',
      message,
      remedyFor(all, ending),
      all.split('\n').filter(Boolean).slice(-12),
    );
  }
}

function write(scratch: string, name: string, text: string): void {
  try {
    mkdirSync(dirname(join(scratch, name)), { recursive: true });
    writeFileSync(join(scratch, name), text);
  } catch (error) {
    throw unwritableCache(scratch, error);
  }
}

/** For a wrapper that links to its own folder and sets no run path. LD_LIBRARY_PATH still comes first. */
async function runPathFor(compiler: Command): Promise<string[]> {
  const shown = await describe(compiler, '-show');
  const folders = shown.includes('-rpath') ? [] : (shown.match(/(?<=\s-L)\/(?!(usr\/)?lib)\S+/g) ?? []);
  return folders.map((folder) => `-Wl,--enable-new-dtags,-rpath,${folder}`);
}

function remedyFor(output: string, ending: keyof typeof FLAGS): string {
  if (ending === '.cpp') return "It needs C++17 and SimGrid's headers. Install them (apt install g++ libsimgrid-dev).";
  const [, ofMpich, ofOpenMpi] = LACKS_COMPILER.exec(output) ?? [];
  if (ofMpich ?? ofOpenMpi)
    return `It calls ${ofMpich ?? ofOpenMpi}, which is not installed. Name another, as with ${ofMpich ? 'MPICH_CC' : 'OMPI_CC'}=gcc.`;
  return 'It needs C99 and the headers of an MPI-3 library. Install them, or name another compiler with --mpicc.';
}
