import { at } from '../base/lists.js';
import { Reporter, type TaskOptions } from '../base/progress.js';
import {
  cpuThresholdSetting,
  formatSpeed,
  HOST_SPEED,
  UNMEASURED_FLOPS_PER_SECOND,
} from '../platform/settings/speed.js';
import { formatFlags } from '../platform/settings/syntax.js';
import { localProcessor, measureSpeed, measureTimerFloor } from '../check/simulator/this-machine.js';

export interface SpeedOptions extends TaskOptions {
  /** Where the kernel is built. Default: the user's cache folder. */
  probeDir?: string;
}

export interface SpeedResult {
  format: 1;
  flopsPerSecond: number;
  processor: string;
  /** `smpi/host-speed` for `smpirun`, to simulate on this machine. */
  flag: string;
  /** What SimGrid's timer reads here for no computing. */
  timerFloorSeconds: number;
  /** `smpi/cpu-threshold` for `smpirun`, so that this does not count as computing. */
  thresholdFlag: string;
}

/** Measures the machine that will simulate: its speed, with the kernel that measured the nodes, and its timer. */
export async function speed(options: SpeedOptions = {}): Promise<SpeedResult> {
  const reporter = new Reporter(options);
  return flagsFor((await measureSpeed(options.probeDir, reporter)) ?? UNMEASURED_FLOPS_PER_SECOND, options, reporter);
}

/** Adds what is known of this machine to its speed. */
export async function flagsFor(
  flopsPerSecond: number,
  options: SpeedOptions,
  reporter: Reporter,
): Promise<SpeedResult> {
  const timerFloorSeconds = await measureTimerFloor(options.probeDir, reporter);
  return {
    format: 1,
    flopsPerSecond,
    processor: localProcessor(),
    flag: at(formatFlags({ [HOST_SPEED]: formatSpeed(flopsPerSecond) }), 0),
    timerFloorSeconds,
    thresholdFlag: at(formatFlags(cpuThresholdSetting(timerFloorSeconds)), 0),
  };
}
