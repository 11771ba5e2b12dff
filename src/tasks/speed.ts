import { at } from '../base/lists.js';
import { Reporter, type TaskOptions } from '../core/progress.js';
import { speedOf } from '../fit/speed.js';
import { localProcessor, timeKernelHere } from '../launch/local-speed.js';
import { formatSpeed, HOST_SPEED, UNMEASURED_FLOPS_PER_SECOND } from '../settings/speed.js';
import { formatFlags } from '../settings/syntax.js';

export interface SpeedOptions extends TaskOptions {
  /** Where the kernel is built. Default: the user's cache folder. */
  probeDir?: string;
}

export interface SpeedResult {
  format: 1;
  flopsPerSecond: number;
  processor: string;
  /** For `smpirun`, to simulate on this machine. */
  flag: string;
}

/** Measures the machine that will simulate, with the kernel that measured the nodes. */
export async function speed(options: SpeedOptions = {}): Promise<SpeedResult> {
  const flopsPerSecond =
    speedOf(await timeKernelHere(options.probeDir, new Reporter(options))) ?? UNMEASURED_FLOPS_PER_SECOND;
  const flag = at(formatFlags({ [HOST_SPEED]: formatSpeed(flopsPerSecond) }), 0);
  return { format: 1, flopsPerSecond, processor: localProcessor(), flag };
}
