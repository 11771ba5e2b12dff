// Runs the probe and our other programs under the real smpirun.
import { accessSync, closeSync, constants, mkdtempSync, openSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import pMap from 'p-map';
import { SmpituneError } from '../../base/errors.js';
import { formatCommand } from '../../base/format.js';
import type { Reporter } from '../../base/progress.js';
import { writing } from '../../files/write.js';
import { buildProgram } from '../../mpi/build/build.js';
import { openProbeCache } from '../../mpi/build/probe-cache.js';
import { findCommand } from '../../mpi/process/find-command.js';
import { runJob } from '../../mpi/process/job.js';
import { timeoutOf, type LaunchOptions } from '../../mpi/launch/options.js';
import type { Program } from '../../mpi/build/programs.js';
import { Session } from '../../mpi/launch/session.js';
import { Target, type Purpose } from '../../mpi/launch/target.js';
import { findToolchain } from '../../mpi/process/toolchain.js';
import type { PlatformFile } from '../../platform/xml/user-platform.js';
import { formatHostfile } from '../../platform/xml/write.js';
import { formatFlags } from '../../platform/settings/syntax.js';

export type SimulatorOptions = Pick<LaunchOptions, 'launcher' | 'mpicc' | 'probeDir' | 'timeoutSeconds'>;

export interface Simulation extends PlatformFile {
  /** One for each rank. */
  hosts: readonly string[];
}

export interface Simulator {
  /** Such as "SimGrid 3.32". */
  version: string;
  /** A folder that goes away with it. */
  scratch: string;
  run<T>(simulation: Simulation, purpose: Purpose, use: (session: Session) => Promise<T>): Promise<T>;
  /** Gives the path of one of our programs, which is compiled only the first time. */
  build(program: Program): Promise<string>;
  /** Runs another program than the probe: on one rank, unless there are hosts. It finds `folder` as `input`. */
  runTool(program: Program, simulation: PlatformFile & Partial<Simulation>, run: ToolRun): ReturnType<typeof runJob>;
  /** Runs a user's program in the user's folder, with a library of ours preloaded. That writes into `folder`. */
  runUsersProgram(
    preloaded: Program,
    simulation: Simulation,
    run: UserRun,
  ): Promise<Awaited<ReturnType<typeof runJob>> & { folder: string; seconds: number }>;
}

export interface UserRun {
  path: string;
  args: readonly string[];
  /** A file for its standard input. */
  input: string | undefined;
  /** What it may take beyond the timeout. */
  extraSeconds: number;
}

interface ToolRun {
  args: string[];
  env?: Record<string, string>;
  folder?: string;
  /** Default: the timeout. */
  seconds?: number;
  onLine?: (line: string) => void;
}

export const INSTALL_SIMGRID = 'Install SimGrid (apt install libsimgrid-dev)';

/** Without these, a failure's cause drowns in a list of settings and a backtrace, which is also slow to print. */
const QUIET = ['--log=root.thresh:warning', '--log=no_loc'];

/** Gives `use` a simulator whose files go away afterwards. */
export async function withSimulator<T>(
  { launcher = 'smpirun', mpicc, probeDir, timeoutSeconds }: SimulatorOptions,
  reporter: Reporter,
  use: (simulator: Simulator) => Promise<T>,
): Promise<T> {
  const options = { launcher, mpicc, probeDir, timeoutSeconds };
  const toolchain = await findToolchain(launcher, mpicc);
  const [smpirun, timeout] = [toolchain.launcher, timeoutOf(options)];
  const root = makeRoot(probeDir, reporter);
  // That is where smpirun copies the program for each rank.
  const env = { TMPDIR: '.' };
  let target: Promise<Target> | undefined;
  const simulator: Simulator = {
    version: `SimGrid ${/\d+\.[\d.]+/.exec(toolchain.version)?.[0] ?? toolchain.version}`,
    scratch: root,
    async run(simulation, purpose, task) {
      const { cwd, args } = writeInputs(root, simulation);
      return Session.with(
        (await (target ??= Target.prepare(options, reporter, toolchain))).with(args, { cwd, env }),
        purpose,
        task,
      );
    },
    build: (program) => buildProgram(program, toolchain.compiler, probeDir, reporter),
    async runTool(program, simulation, { args: own, env: more, folder, seconds = timeout, onLine }) {
      const { cwd, args } = writeInputs(root, simulation);
      symlinkSync(await simulator.build(program), join(cwd, program.name));
      if (folder !== undefined) symlinkSync(resolve(folder), join(cwd, 'input'));
      const command = {
        file: smpirun.file,
        args: [...smpirun.args, ...args, `./${program.name}`, ...own],
        cwd,
        env: { ...env, ...more },
      };
      return runJob(command, seconds, reporter.signal, onLine);
    },
    async runUsersProgram(preloaded, simulation, run) {
      const library = await simulator.build(preloaded);
      // The program leaves smpirun's folder, so its paths must be whole, and they still may have no space.
      const handle = openSync(root, 'r');
      const plainRoot = /^[\w/.+-]+$/.test(resolve(root)) ? resolve(root) : `/proc/${process.pid}/fd/${handle}`;
      try {
        const { cwd, args } = writeInputs(plainRoot, simulation, true);
        writing(root, () => {
          symlinkSync(library, join(cwd, 'preloaded.so'));
          writeFileSync(join(cwd, 'enter'), wrapperScript(cwd, run));
        });
        const words = [...smpirun.args, '-wrapper', 'sh ./enter', ...args, run.path];
        const seconds = timeout + run.extraSeconds;
        const command = { file: smpirun.file, args: words, cwd, env: { TMPDIR: cwd } };
        return { ...(await runJob(command, seconds, reporter.signal)), folder: join(root, basename(cwd)), seconds };
      } finally {
        closeSync(handle);
      }
    },
  };
  try {
    return await use(simulator);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** smpirun starts SimGrid through this, which adds the program's arguments, since smpirun would split them. */
function wrapperScript(folder: string, { args, input = '/dev/null' }: UserRun): string {
  return [
    `cd ${formatCommand([process.cwd()])} || exit`,
    `export SMPITUNE_OBSERVED=${folder} LD_PRELOAD="${folder}/preloaded.so\${LD_PRELOAD:+:$LD_PRELOAD}"`,
    `exec "$@" ${formatCommand(args)} <${formatCommand([input])}\n`,
  ].join('\n');
}

/** SimGrid loads the platform and a copy of the program from there, which a folder that is mounted noexec forbids. */
function makeRoot(probeDir: string | undefined, reporter: Reporter): string {
  for (const parentOf of [tmpdir, () => openProbeCache(probeDir, reporter)]) {
    const parent = parentOf();
    const root = writing(parent, () => mkdtempSync(join(parent, 'smpitune-')));
    writing(root, () => writeFileSync(join(root, 'program'), '', { mode: 0o700 }));
    if (allowsPrograms(join(root, 'program'))) return root;
    rmSync(root, { recursive: true });
  }
  const message = `Neither ${tmpdir()} nor the cache allows programs, as if they were mounted noexec.`;
  throw new SmpituneError('input', 'bad-probe-dir', message, 'Name a folder that does with --probe-dir.');
}

function allowsPrograms(program: string): boolean {
  try {
    accessSync(program, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** smpirun splits arguments at spaces, so it gets plain names in a folder of its own. */
function writeInputs(
  root: string,
  { platform, folder, settings = {}, hosts }: PlatformFile & Partial<Simulation>,
  hasWholePaths = false,
): { cwd: string; args: string[] } {
  return writing(root, () => {
    const cwd = mkdtempSync(join(root, 'run-'));
    const name = typeof platform === 'string' ? 'platform.xml' : './platform.so';
    if (typeof platform === 'string' || platform instanceof Uint8Array) writeFileSync(join(cwd, name), platform);
    else symlinkSync(resolve(platform.library), join(cwd, name));
    if (folder !== undefined) symlinkSync(resolve(folder), join(cwd, 'beside'));
    if (hosts) writeFileSync(join(cwd, 'hostfile'), formatHostfile(hosts));
    const pathOf = (file: string): string => (hasWholePaths ? join(cwd, file) : file);
    const ranks = hosts ? ['-np', String(hosts.length), '-hostfile', pathOf('hostfile')] : ['-np', '1'];
    return {
      cwd,
      args: [
        ...QUIET,
        ...ranks,
        '-platform',
        pathOf(name),
        ...formatFlags({ ...settings, ...(folder !== undefined && { path: pathOf('beside') }) }),
      ],
    };
  });
}

/** For a command that is nothing without SimGrid. */
export function assertSimgrid(launcher = 'smpirun'): void {
  if (findCommand(launcher)) return;
  const remedy = `${INSTALL_SIMGRID}, or copy the folder to a machine that has it.`;
  throw new SmpituneError('input', 'no-simgrid', `${launcher} was not found.`, remedy);
}

export function simgridVersionOf({ hello }: Session): string {
  return hello.mpiVersion.replace('SMPI Version', 'SimGrid');
}

/** Did SimGrid itself end the simulation? */
export function isAbort(error: unknown): error is SmpituneError {
  return error instanceof SmpituneError && ['rank-died', 'launch-failed'].includes(error.code);
}

export function ignoreAbort(error: unknown): undefined {
  if (isAbort(error)) return undefined;
  throw error;
}

export function warnOfLostPart(what: string, error: unknown, reporter: Reporter): void {
  if (!(error instanceof SmpituneError)) throw error;
  reporter.warn({
    code: 'validation-partial',
    message: `The simulation of ${what} failed, so the errors lack what it had not finished. ${error.message}`,
    remedy: error.lastLines[0] === undefined ? error.remedy : `SimGrid said: ${error.lastLines[0]}`,
  });
}

/** A simulation takes one core. After a failure, those under way end first: their folder is about to go. */
export async function inParallel<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
  concurrency = Math.min(4, availableParallelism()),
): Promise<R[]> {
  try {
    return await pMap(items, work, { concurrency, stopOnError: false });
  } catch (error) {
    throw error instanceof AggregateError ? error.errors[0] : error;
  }
}
