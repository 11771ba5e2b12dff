// SimGrid times the code between MPI calls, multiplies by smpi/host-speed, and divides by the host's speed.
import { significant } from '../../base/format.js';
import type { Model } from '../../base/schema/model.js';
import type { Platform } from '../../base/schema/platform.js';
import { formatNumber, type Settings } from './syntax.js';

export const HOST_SPEED = 'smpi/host-speed';

/** For hosts that were not measured. Only its ratio to smpi/host-speed counts. */
export const UNMEASURED_FLOPS_PER_SECOND = 1e9;

export function formatSpeed(flopsPerSecond: number): string {
  return `${significant(flopsPerSecond / 1e9, 3)}Gf`;
}

/** The nodes' speed in our kernel. It is the hosts' speed, unless the user gave another. */
export function kernelSpeed({ flopsPerSecond }: Model): number {
  return flopsPerSecond ?? UNMEASURED_FLOPS_PER_SECOND;
}

/** The hosts' speed, if it was given with --flops. */
export function givenFlops({ model, platform }: { model: Model; platform: Platform }): number | undefined {
  return platform.flopsPerSecond === kernelSpeed(model) ? undefined : platform.flopsPerSecond;
}

/** How fast the machine that fitted the run is, against the nodes. */
export function hostSpeedRatio(settings: Settings, { flopsPerSecond }: Platform): number {
  return parseFloat(settings[HOST_SPEED] ?? formatSpeed(flopsPerSecond)) / parseFloat(formatSpeed(flopsPerSecond));
}

/** SimGrid ignores a stretch of computing that is shorter than this setting. */
export const CPU_THRESHOLD = 'smpi/cpu-threshold';

/** Within a simulation the timer finds cold caches and reads twice its floor, and more on a busy machine. */
const FLOOR_MARGIN = 4;

/** SimGrid's default, and the floor of a virtual machine on the slow side. */
const [LEAST_THRESHOLD_SECONDS, SAFE_FLOOR_SECONDS] = [1e-6, 2e-6];

/** `floorSeconds` is what SimGrid's timer reads for no computing. */
export function cpuThresholdSetting(floorSeconds = SAFE_FLOOR_SECONDS): Settings {
  return {
    [CPU_THRESHOLD]: formatNumber(significant(Math.max(LEAST_THRESHOLD_SECONDS, FLOOR_MARGIN * floorSeconds), 2)),
  };
}
