// SimGrid times the code between MPI calls, multiplies by smpi/host-speed, and divides by the host's speed.
import { significant } from '../base/format.js';
import type { Platform } from '../schema/platform.js';
import type { Settings } from './syntax.js';

export const HOST_SPEED = 'smpi/host-speed';

/** For hosts that were not measured. Only its ratio to smpi/host-speed counts. */
export const UNMEASURED_FLOPS_PER_SECOND = 1e9;

export function formatSpeed(flopsPerSecond: number): string {
  return `${significant(flopsPerSecond / 1e9, 3)}Gf`;
}

/** How fast the machine that fitted the run is, against the nodes. */
export function hostSpeedRatio(settings: Settings, { flopsPerSecond }: Platform): number {
  return parseFloat(settings[HOST_SPEED] ?? formatSpeed(flopsPerSecond)) / parseFloat(formatSpeed(flopsPerSecond));
}
