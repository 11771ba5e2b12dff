// The settings that belong to the machine that simulates. What measures it is loaded only if it has to run.
import { readFileSync } from 'node:fs';
import { cpus, hostname, release } from 'node:os';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../base/progress.js';
import { KERNEL_FLOPS } from '../../base/experiments/table.js';
import { writeWhole } from '../../files/write.js';
import { speedOf } from '../../fit/speed.js';
import { openProbeCache } from '../../mpi/build/probe-cache.js';
import { cpuThresholdSetting } from '../../platform/settings/speed.js';
import type { Settings } from '../../platform/settings/syntax.js';

/** Empty where Linux gives none, as on ARM and POWER. */
export function localProcessor(): string {
  return cpus()[0]?.model.trim() ?? '';
}

export async function measureSpeed(probeDir: string | undefined, reporter: Reporter): Promise<number | null> {
  const { timeKernelHere } = await import('../../mpi/build/local-speed.js');
  return speedOf(await timeKernelHere(KERNEL_FLOPS, probeDir, reporter));
}

/** What SimGrid's timer reads for no computing. It is kept, so that each fit on this machine gives the same settings. */
export async function measureTimerFloor(probeDir: string | undefined, reporter: Reporter): Promise<number> {
  const { timeKernelHere } = await import('../../mpi/build/local-speed.js');
  const seconds = median((await timeKernelHere(0, probeDir, reporter)).map((timing) => timing.seconds));
  writeWhole(new Map([[floorPath(probeDir, reporter), `${seconds}\n`]]));
  return seconds;
}

/** smpi/cpu-threshold for this machine, or its safe value. */
export async function localCpuThreshold(probeDir: string | undefined, reporter: Reporter): Promise<Settings> {
  try {
    return cpuThresholdSetting(
      keptFloor(floorPath(probeDir, reporter)) || (await measureTimerFloor(probeDir, reporter)),
    );
  } catch (error) {
    if (!(error instanceof SmpituneError)) throw error;
    reporter.notice(
      `SimGrid's timer cannot be measured here, so smpi/cpu-threshold has a safe value. ${error.message}`,
    );
    return cpuThresholdSetting();
  }
}

function keptFloor(path: string): number {
  try {
    return Number(readFileSync(path, 'utf8'));
  } catch {
    return 0;
  }
}

/** The hosts of a cluster share the cache, and another kernel has other costs. */
function floorPath(probeDir: string | undefined, reporter: Reporter): string {
  return join(openProbeCache(probeDir, reporter), encodeURIComponent(`timer-${hostname()}-${release()}`));
}
