import { badOption } from '../../base/errors.js';
import type { TaskOptions } from '../../base/progress.js';

/** How to start the probe. */
export interface LaunchOptions extends TaskOptions {
  /** Passed to the launcher unchanged, before the probe. Default: `['-np', '2']`. */
  launcherArgs?: readonly string[];
  /** Default: `mpirun`. */
  launcher?: string;
  /** Default: the compiler that belongs to the launcher. */
  mpicc?: string;
  /** Where the probe is built. Every node must see it. Default: the user's cache folder. */
  probeDir?: string;
  /** The longest silence to wait through. Default: 60. */
  timeoutSeconds?: number;
  /** One launch for each batch of requests, for a launcher that forwards no standard input. */
  relaunch?: boolean;
}

export const DEFAULT_TIMEOUT_SECONDS = 60;

export function timeoutOf({ timeoutSeconds = DEFAULT_TIMEOUT_SECONDS }: LaunchOptions): number {
  if (timeoutSeconds > 0 && timeoutSeconds <= 1e6) return timeoutSeconds;
  throw badOption(`The timeout is ${timeoutSeconds} s.`, 'Give --timeout a time above 0 and up to 1000000 s.');
}
