import { createHash, randomUUID } from 'node:crypto';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, parse } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { NODE_FLAGS } from './node.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'dist/cli/bin/smpitune.js');
export const RECORDING = join(ROOT, 'test/fixtures/recording-1');

// The tests share one cache of probes, apart from the user's.
process.env.XDG_CACHE_HOME = join(tmpdir(), `smpitune-tests-${process.getuid()}`);
mkdirSync(process.env.XDG_CACHE_HOME, { recursive: true, mode: 0o700 });

/** A folder that goes away after the test. */
export function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), 'smpitune-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Leaves out the drafts of other tests, which may go while they are copied. */
export function copyCache(folder) {
  cpSync(process.env.XDG_CACHE_HOME, folder, {
    recursive: true,
    filter: (path) => !/\/(build|\.smpitune)-/.test(path),
  });
  return folder;
}

/** A folder for --probe-dir that already has what the shared cache has compiled. */
export function probeDir(t, name = 'probes') {
  return copyCache(join(scratch(t), name));
}

/**
 * For a file whose tests run `speed`. That replaces the reading of this machine's timer in the cache, and so would
 * change smpi/cpu-threshold between two fits that another file compares.
 */
export function useOwnCache() {
  process.env.XDG_CACHE_HOME = probeDir({ teardown: (remove) => process.on('exit', remove) });
}

/** What the files of one run of the tests share. A file that runs by itself has none. */
const BUILDS = process.env.SMPITUNE_TEST_BUILDS;
const QUICK_START = BUILDS ? [join(ROOT, 'test/helpers/quick-start.cjs')] : [];

/** Starts the CLI, after `prefix` if there is one. Every process that descends from it carries its `mark`. */
export function smpitune(args, { prefix = [], env, ...options } = {}) {
  const mark = randomUUID();
  const [file, ...rest] = [...prefix, process.execPath, ...NODE_FLAGS, ...QUICK_START, BIN, ...args.map(String)];
  const child = execa(file, rest, {
    reject: false,
    stdin: 'ignore',
    env: { ...env, SMPITUNE_TEST_MARK: mark },
    ...options,
  });
  return Object.assign(child, { mark });
}

export function withJson([command, ...args], options) {
  return smpitune([command, '--json', ...args], options);
}

/** Runs a command that must succeed, and gives its JSON. */
export async function json(args, options) {
  const { exitCode, stdout, stderr } = await withJson(args, options);
  if (exitCode !== 0) throw new Error(`smpitune ${args[0]} ended with ${exitCode}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** A pattern must match the message. A text is the error's code, for a run with --json. */
export function assertFails(t, { exitCode, stdout, stderr }, status, ...expected) {
  t.is(exitCode, status, stderr);
  for (const one of expected) {
    if (typeof one === 'string') t.is(JSON.parse(stdout).error.code, one, stderr);
    else t.regex(stderr, one);
  }
  t.notRegex(stderr, /^\s+at .*:\d+:\d+|Unexpected failure/m);
}

/** The commands at the end of a verdict. */
export function advisedIn(verdict) {
  const [simulate, record, replay] = verdict.match(/(?<=^Simulate {2}|^Check it {2}|^ {10})(?! )(?:.*\\\n)*.*/gm);
  return { simulate, record, replay };
}

/** Gives a line to a shell. It must succeed. */
export function paste(line, options) {
  return execa('sh', ['-c', line], { stdin: 'ignore', ...options });
}

/** Options under which the CLI finds these scripts, by their names, before any other program. */
export function withScripts(t, bodies) {
  const folder = scratch(t);
  for (const [name, body] of Object.entries(bodies)) script(folder, name, body);
  return { env: { PATH: `${folder}:${process.env.PATH}` } };
}

export function editFile(path, change) {
  const text = readFileSync(path, 'utf8');
  if (change(text) === text) throw new Error(`The edit leaves ${path} as it is`);
  writeFileSync(path, change(text));
}

export function both(size) {
  return { asyncSmall: size, sendIsDetached: size };
}

export function script(folder, name, body) {
  writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return join(folder, name);
}

export function readJson(...path) {
  return JSON.parse(readFileSync(join(...path), 'utf8'));
}

/** Without the one that says whether this machine was busy during a recording. */
export function codes({ warnings }) {
  return warnings.map(({ code }) => code).filter((code) => code !== 'shared-processor');
}

/** The living processes that a run started. */
export function processesOf({ mark }) {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const env = readFileSync(`/proc/${pid}/environ`, 'latin1');
      const [program] = readFileSync(`/proc/${pid}/cmdline`, 'latin1').split('\0');
      return /^\d+$/.test(pid) && env.includes(mark) ? [{ pid: Number(pid), program, env }] : [];
    } catch {
      return [];
    }
  });
}

export function ranksOf(run) {
  return processesOf(run).filter(({ program }) => /probe-[0-9a-f]+$/.test(program));
}

export async function waitFor(condition, seconds = 90, pauseMilliseconds = 20) {
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(pauseMilliseconds)) {
    if (await condition()) return true;
  }
  return false;
}

export async function assertNothingLeft(t, run) {
  await waitFor(() => processesOf(run).length === 0, 10);
  const left = processesOf(run);
  for (const { pid } of left) process.kill(pid, 'SIGKILL');
  t.deepEqual(
    left.map(({ program }) => program),
    [],
  );
}

/** The rows of a run's CSV file, split into fields. */
export function rowsOf(folder, experiment, prefix = 'calibration') {
  try {
    const lines = readFileSync(join(folder, `${prefix}_${experiment}.csv`), 'utf8').split('\n');
    return lines.filter(Boolean).map((line) => line.split(','));
  } catch {
    return [];
  }
}

/** A run that a release wrote, in a folder that the test may change. */
export function copyOfFixture(t, name) {
  const folder = scratch(t);
  cpSync(join(ROOT, 'test/fixtures', name), folder, { recursive: true });
  return folder;
}

/** The same, with other fields in its manifest. */
export function editedFixture(t, name, fields) {
  const run = copyOfFixture(t, name);
  const manifest = { ...readJson(run, 'calibration_run.json'), ...fields };
  writeFileSync(join(run, 'calibration_run.json'), JSON.stringify(manifest));
  return run;
}

/** Builds a program of test/programs in the folder, and gives its path. */
export async function buildProgram(folder, compiler, source, ...flags) {
  const path = join(folder, `${parse(source).name}-${compiler}`);
  const kept =
    BUILDS &&
    join(
      BUILDS,
      createHash('sha256')
        .update([compiler, source, ...flags].join())
        .digest('hex'),
    );
  if (kept && existsSync(kept)) {
    copyFileSync(kept, path);
    return path;
  }
  await execa(compiler, ['-O2', join(ROOT, 'test/programs', source), '-o', path, ...flags], { cwd: folder });
  if (kept) {
    copyFileSync(path, `${kept}.${process.pid}`);
    renameSync(`${kept}.${process.pid}`, kept);
  }
  return path;
}

/** Options under which the CLI finds no program. */
export const WITHOUT_SIMGRID = { env: { PATH: '' } };

/** For a fit whose report and check in SimGrid a test does not need. */
export const QUIET = ['--no-report', '--no-validate'];

/** Nor the compiled platform, whose choice of collectives takes half of a simulated cluster's calibration. */
export const ONLY_XML = [...QUIET, '--xml'];
