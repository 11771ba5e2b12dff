// SimGrid times the code between MPI calls, multiplies by smpi/host-speed, and divides by the host's speed.
import { significant } from '../base/format.js';

export const HOST_SPEED = 'smpi/host-speed';

/** For hosts that were not measured. Only its ratio to smpi/host-speed counts. */
export const UNMEASURED_FLOPS_PER_SECOND = 1e9;

export function formatSpeed(flopsPerSecond: number): string {
  return `${significant(flopsPerSecond / 1e9, 3)}Gf`;
}
