import { createHash } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import type { Reporter } from '../../base/progress.js';
import type { Command } from '../process/find-command.js';
import { compile, FLAGS, OUTPUT, titleOf } from './compile.js';
import { assertPrivate, openProbeCache, unwritableCache } from './probe-cache.js';
import type { Program } from './programs.js';
import { describe } from '../process/toolchain.js';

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
