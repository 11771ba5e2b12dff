// Runs the probe under the real smpirun.
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import pMap from 'p-map';
import { SmpituneError } from '../base/errors.js';
import type { Reporter } from '../core/progress.js';
import { writing } from '../files/write.js';
import { buildProgram } from '../launch/build.js';
import { runJob } from '../launch/job.js';
import type { LaunchOptions } from '../launch/options.js';
import { toolProgram } from '../launch/programs.js';
import { Session } from '../launch/session.js';
import { Target, type Purpose } from '../launch/target.js';
import type { PlatformFile } from '../platform/user-platform.js';
import { formatHostfile } from '../platform/write.js';
import { formatFlags } from '../settings/syntax.js';

export type SimulatorOptions = Pick<LaunchOptions, 'launcher' | 'mpicc' | 'probeDir' | 'timeoutSeconds'>;

export interface Simulation extends PlatformFile {
  /** One for each rank. */
  hosts: readonly string[];
}

export interface Simulator {
  run<T>(simulation: Simulation, purpose: Purpose, use: (session: Session) => Promise<T>): Promise<T>;
  /** Runs a program of native/tools on one rank. */
  runTool(name: string, platform: PlatformFile, args: string[]): ReturnType<typeof runJob>;
}

export const INSTALL_SIMGRID = 'Install SimGrid (apt install libsimgrid-dev)';

/** Without these, a failure's cause drowns in a list of settings and a backtrace, which is also slow to print. */
const QUIET = ['--log=root.thresh:warning', '--log=no_loc'];

/** Builds the probe for SimGrid, and gives `use` a simulator whose files go away afterwards. */
export async function withSimulator<T>(
  { launcher = 'smpirun', mpicc, probeDir, timeoutSeconds }: SimulatorOptions,
  reporter: Reporter,
  use: (simulator: Simulator) => Promise<T>,
): Promise<T> {
  const target = await Target.prepare({ launcher, mpicc, probeDir, timeoutSeconds }, reporter);
  const root = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), 'smpitune-')));
  const simulator: Simulator = {
    run(simulation, purpose, task) {
      const { cwd, args } = layOut(root, simulation);
      return Session.with(target.with(args, cwd), purpose, task);
    },
    async runTool(name, platform, toolArgs) {
      const { launcher: smpirun, compiler } = target.toolchain;
      const program = await buildProgram(toolProgram(name), compiler, probeDir, reporter);
      const { cwd, args } = layOut(root, platform);
      symlinkSync(program, join(cwd, name));
      const command = { file: smpirun.file, args: [...smpirun.args, ...args, `./${name}`, ...toolArgs], cwd };
      return runJob(command, target.timeoutSeconds, reporter.signal);
    },
  };
  try {
    return await use(simulator);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** smpirun splits arguments at spaces, so it gets plain names in a folder of its own. */
function layOut(
  root: string,
  { platform, folder, settings = {}, hosts }: PlatformFile & Partial<Simulation>,
): { cwd: string; args: string[] } {
  return writing(root, () => {
    const cwd = mkdtempSync(join(root, 'run-'));
    const name = typeof platform === 'string' ? 'platform.xml' : './platform.so';
    if (typeof platform === 'string') writeFileSync(join(cwd, name), platform);
    else symlinkSync(resolve(platform.library), join(cwd, name));
    if (folder !== undefined) symlinkSync(resolve(folder), join(cwd, 'beside'));
    if (hosts) writeFileSync(join(cwd, 'hostfile'), formatHostfile(hosts));
    const ranks = hosts ? ['-np', String(hosts.length), '-hostfile', 'hostfile'] : ['-np', '1'];
    return {
      cwd,
      args: [
        ...QUIET,
        ...ranks,
        '-platform',
        name,
        ...formatFlags({ ...settings, ...(folder !== undefined && { path: 'beside' }) }),
      ],
    };
  });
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

/** A simulation takes one core. After a failure, those under way end first: their folder is about to go. */
export async function inParallel<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  try {
    return await pMap(items, work, { concurrency: Math.min(4, availableParallelism()), stopOnError: false });
  } catch (error) {
    throw error instanceof AggregateError ? error.errors[0] : error;
  }
}
