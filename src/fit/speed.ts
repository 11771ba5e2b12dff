import { median } from 'simple-statistics';
import { significant } from '../base/format.js';
import type { Timing } from '../base/experiments/timings.js';

/** Operations a second, from timings of the kernel. Null without any, and for simulated ranks, whose kernel takes no time. */
export function speedOf(timings: readonly Timing[] = []): number | null {
  const speeds = timings.flatMap(({ sizeBytes: flops, seconds }) => (seconds > 0 ? flops / seconds : []));
  return speeds.length === 0 ? null : significant(median(speeds), 3);
}
