import { createHash } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { execa } from 'execa';
import { SmpituneError } from '../base/errors.js';
import { groupBy } from '../base/lists.js';
import type { Reporter } from '../base/progress.js';
import type { Command } from '../process/find-command.js';
import { assertPrivate, openProbeCache, unwritableCache } from './probe-cache.js';
import type { Program } from './programs.js';
import { describe } from '../process/toolchain.js';

/** By the ending of a source file. */
const FLAGS = { '.c': ['-std=c99', '-D_POSIX_C_SOURCE=200809L', '-O2'], '.cpp': ['-std=c++17', '-O2'] };
const OUTPUT = 'program';

const MAX_COMPILERS = 4;

/** Licensed compilers can wait long for their server. */
const COMPILE_MILLISECONDS = 300_000;

/** The path of the program as this compiler makes it. It is compiled on first use. */
export async function buildProgram(
  program: Program,
  compiler: Command,
  probeDir: string | undefined,
  reporter: Reporter,
): Promise<string> {
  const cache = openProbeCache(probeDir, reporter);
  const path = join(cache, `${program.name}-${await cacheKey(compiler, program)}`);
  if (existsSync(path)) assertPrivate(path);
  if (!isWhole(path)) {
    reporter.stage(`Compiling the ${titleOf(program)} with ${compiler.file}`);
    const scratch = makeScratch(cache);
    try {
      await compile(compiler, program, scratch, reporter.signal);
      seal(join(scratch, OUTPUT), cache);
      chmodSync(join(scratch, OUTPUT), 0o700);
      // A rename is atomic: concurrent runs see a whole program or none. The first to finish is kept.
      if (!isWhole(path)) renameSync(join(scratch, OUTPUT), path);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  assertPrivate(path);
  return path;
}

/** A program ends with the checksum of all before it, which a loader ignores. */
function sealOf(content: Uint8Array): Buffer {
  return Buffer.from(`\n#${createHash('sha256').update(content).digest('hex')}\n`);
}

function seal(path: string, cache: string): void {
  try {
    appendFileSync(path, sealOf(readFileSync(path)));
  } catch (error) {
    throw unwritableCache(cache, error);
  }
}

/** A full disk or a crash can leave a file of the cache cut short. */
function isWhole(path: string): boolean {
  if (!existsSync(path)) return false;
  const [content, { length }] = [readFileSync(path), sealOf(new Uint8Array())];
  return content.subarray(-length).equals(sealOf(content.subarray(0, -length)));
}

function titleOf({ name }: Program): string {
  return ['probe', 'recorder', 'platform'].includes(name) ? name : `${name} program`;
}

function makeScratch(cache: string): string {
  try {
    return mkdtempSync(join(cache, 'build-'));
  } catch (error) {
    throw unwritableCache(cache, error);
  }
}

/** One wrapper can stand for several MPIs, so the key holds what it would run and which modules are loaded. */
async function cacheKey(compiler: Command, { sources, flags, builtFor }: Program): Promise<string> {
  const file = realpathSync(compiler.file);
  const { size, mtimeMs } = statSync(file);
  const shown = await describe(compiler, '-show');
  const modules = shown === '' ? process.env.LOADEDMODULES : '';
  const hash = createHash('sha256');
  hash.update(
    JSON.stringify([process.arch, file, compiler.args, size, mtimeMs, shown, modules, FLAGS, flags, builtFor]),
  );
  hash.update(JSON.stringify([...sources]));
  return hash.digest('hex').slice(0, 16);
}

async function compile(compiler: Command, program: Program, scratch: string, signal?: AbortSignal): Promise<void> {
  const { sources, flags = [] } = program;
  // Relative names in a copy, because some compiler wrappers split paths at spaces.
  const names = [...sources.keys()];
  try {
    for (const [name, text] of sources) {
      mkdirSync(dirname(join(scratch, name)), { recursive: true });
      writeFileSync(join(scratch, name), text);
    }
  } catch (error) {
    throw unwritableCache(scratch, error);
  }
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
  // Reading mpi.h for each small file takes most of the time, so the files are shared out among the cores.
  const files = names.filter((name) => name.endsWith(ending));
  const shares = groupBy(files, (name) => files.indexOf(name) % Math.min(MAX_COMPILERS, availableParallelism()));
  const compiled = await Promise.all([...shares.values()].map((some) => run(['-c', ...some])));
  const objects = files.map((name) => `${basename(name, ending)}.o`);
  const { failed, all } = compiled.find((some) => some.failed) ?? (await run(['-o', OUTPUT, ...objects, '-lpthread']));
  signal?.throwIfAborted();
  if (failed || !existsSync(join(scratch, OUTPUT))) {
    throw new SmpituneError(
      'input',
      'compile-failed',
      `${compiler.file} could not compile the ${titleOf(program)}.`,
      ending === '.c'
        ? 'It needs C99 and the headers of an MPI-3 library. Install them, or name another compiler with --mpicc.'
        : "It needs C++17 and SimGrid's headers. Install them (apt install g++ libsimgrid-dev).",
      all.split('\n').filter(Boolean).slice(-12),
    );
  }
}
