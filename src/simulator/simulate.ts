// Runs the probe under the real smpirun.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Reporter } from '../core/progress.js';
import { writing } from '../files/write.js';
import type { LaunchOptions } from '../launch/options.js';
import { Session } from '../launch/session.js';
import { Target, type Purpose } from '../launch/target.js';
import { formatHostfile } from '../platform/write.js';

export type SimulatorOptions = Pick<LaunchOptions, 'launcher' | 'mpicc' | 'probeDir' | 'timeoutSeconds'>;

export interface Simulation {
  /** The text of an XML platform. */
  platform: string;
  /** One for each rank. */
  hosts: readonly string[];
}

export interface Simulator {
  run<T>(simulation: Simulation, purpose: Purpose, use: (session: Session) => Promise<T>): Promise<T>;
}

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
  const place = ({ platform, hosts }: Simulation): Target => {
    // smpirun splits arguments at spaces, so it gets plain names in a folder of its own.
    const folder = writing(root, () => mkdtempSync(join(root, 'run-')));
    writing(folder, () => {
      writeFileSync(join(folder, 'platform.xml'), platform);
      writeFileSync(join(folder, 'hostfile'), formatHostfile(hosts));
    });
    const files = ['-platform', 'platform.xml', '-hostfile', 'hostfile'];
    return target.with([...QUIET, '-np', String(hosts.length), ...files], folder);
  };
  try {
    return await use({ run: (simulation, purpose, task) => Session.with(place(simulation), purpose, task) });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** A simulation takes one core. */
export async function inParallel<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(4, availableParallelism()) }, worker));
  return results;
}
