import { createHash } from 'node:crypto';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { SmpituneError } from '../base/errors.js';
import { PACKAGE_ROOT } from '../base/package.js';
import type { Reporter } from '../core/progress.js';
import type { Command } from './find-command.js';
import { assertPrivate, openProbeCache, unwritableCache } from './probe-cache.js';
import { describe } from './toolchain.js';

const FLAGS = ['-std=c99', '-D_POSIX_C_SOURCE=200809L', '-O2'];

/** Licensed compilers can wait long for their server. */
const COMPILE_MILLISECONDS = 300_000;

/** The path of the probe for this compiler's MPI, which is compiled on first use. */
export async function buildProbe(compiler: Command, probeDir: string | undefined, reporter: Reporter): Promise<string> {
  const sources = ['native', 'probes'].flatMap((folder) =>
    readdirSync(join(PACKAGE_ROOT, folder))
      .filter((name) => /\.[ch]$/.test(name))
      .sort()
      .map((name) => join(PACKAGE_ROOT, folder, name)),
  );
  const cache = openProbeCache(probeDir, reporter);
  const probe = join(cache, `probe-${await cacheKey(compiler, sources)}`);
  if (!existsSync(probe)) {
    reporter.stage(`Compiling the probe with ${compiler.file}`);
    const scratch = makeScratch(cache);
    try {
      await compile(compiler, sources, scratch, reporter.signal);
      chmodSync(join(scratch, 'probe'), 0o700);
      // A rename is atomic: concurrent runs see a whole probe or none. The first to finish is kept.
      if (!existsSync(probe)) renameSync(join(scratch, 'probe'), probe);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  assertPrivate(probe);
  return probe;
}

function makeScratch(cache: string): string {
  try {
    return mkdtempSync(join(cache, 'build-'));
  } catch (error) {
    throw unwritableCache(cache, error);
  }
}

/** One wrapper can stand for several MPIs, so the key holds what it would run and which modules are loaded. */
async function cacheKey(compiler: Command, sources: string[]): Promise<string> {
  const file = realpathSync(compiler.file);
  const { size, mtimeMs } = statSync(file);
  const shown = await describe(compiler, '-show');
  const modules = shown === '' ? process.env.LOADEDMODULES : '';
  const hash = createHash('sha256');
  hash.update(JSON.stringify([process.arch, file, compiler.args, size, mtimeMs, shown, modules, FLAGS]));
  for (const source of sources) hash.update(readFileSync(source));
  return hash.digest('hex').slice(0, 16);
}

async function compile(compiler: Command, sources: string[], scratch: string, signal?: AbortSignal): Promise<void> {
  // Relative names in a copy, because some compiler wrappers split paths at spaces.
  const names = sources.map((source) => source.slice(PACKAGE_ROOT.length));
  for (const name of names) cpSync(join(PACKAGE_ROOT, name), join(scratch, name));
  const args = [...compiler.args, ...FLAGS, '-o', 'probe', ...names.filter((name) => name.endsWith('.c')), '-lpthread'];
  const { failed, all } = await execa(compiler.file, args, {
    cwd: scratch,
    all: true,
    reject: false,
    stdin: 'ignore',
    timeout: COMPILE_MILLISECONDS,
    cancelSignal: signal,
  });
  signal?.throwIfAborted();
  if (failed || !existsSync(join(scratch, 'probe'))) {
    throw new SmpituneError(
      'input',
      'compile-failed',
      `${compiler.file} could not compile the probe.`,
      'It needs C99 and the headers of an MPI-3 library. Install them, or name another compiler with --mpicc.',
      all.split('\n').filter(Boolean).slice(-12),
    );
  }
}
