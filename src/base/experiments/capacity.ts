// What can be measured and simulated on many ranks. The planner, the simulator and the list of gaps all ask here.
import { isPattern, PATTERNS, type Experiment, type PatternName } from './table.js';

/** The message buffers of one host, besides those of the pair, whose size the user sets. */
export const MAX_HOST_BYTES = 2 ** 30;

/** What a step moves on all its ranks. SimGrid has to hold that on one machine; an old run's steps may be larger. */
const MAX_STEP_BYTES = { measured: 2 ** 29, simulated: 2 ** 31 };

/** An algorithm copies a rank's message several times, which SimGrid really does. */
const MIN_COPIES = 16;

/** A timing serves only by being simulated, and a fit simulates it many times. On this many ranks, that takes seconds. */
const MAX_RANKS = { usual: 1024, eachToEach: 256 };

/** Of a load. Each flow's time is kept in its row. */
export const MAX_FLOWS = 1024;
export const MAX_SENDERS = 16;
const MAX_SIMULATED_FLOWS = 128;

/** smpirun loads a copy of the program for each rank, and Linux allows a process 65,530 mappings. */
export const MAX_LOADABLE_RANKS = 8000;

interface Step {
  sizeBytes: number;
  scale?: number;
}

export function mostRanksFor(name: PatternName): number {
  return PATTERNS[name].slots(4) > PATTERNS[name].slots(2) ? MAX_RANKS.eachToEach : MAX_RANKS.usual;
}

/** How many ranks run an experiment; undefined for the pair. `perHost` is the ranks on each host that is used. */
export function teamOf(
  experiment: Experiment,
  scale: number | undefined,
  perHost?: readonly number[],
): number | undefined {
  if (scale === undefined || (isPattern(experiment) && !PATTERNS[experiment].flows)) return scale;
  const places = isPattern(experiment) && PATTERNS[experiment].counts === 'senders' ? scale : 1;
  return perHost?.reduce((team, ranks) => team + Math.min(ranks, places), 0) ?? 2 ** 30;
}

/** `mostPerHost` is the most ranks that any team has on one host. A rank keeps its largest buffer. */
export function fitsHost(name: PatternName, { sizeBytes, scale = 2 }: Step, mostPerHost: number): boolean {
  return sizeBytes * PATTERNS[name].slots(scale) * mostPerHost <= MAX_HOST_BYTES;
}

export function canMeasure(name: PatternName, step: Step, mostPerHost: number): boolean {
  const isLoad = PATTERNS[name].flows !== undefined;
  return fitsHost(name, step, mostPerHost) && (isLoad || stepBytes(name, step) <= MAX_STEP_BYTES.measured);
}

export function canSimulate(name: PatternName, step: Step): boolean {
  const { scale = 2, sizeBytes } = step;
  const flows = PATTERNS[name].flows?.(scale);
  if (flows !== undefined) return flows <= MAX_SIMULATED_FLOWS && flows * sizeBytes <= MAX_STEP_BYTES.measured;
  return scale <= mostRanksFor(name) && stepBytes(name, step) <= MAX_STEP_BYTES.simulated;
}

function stepBytes(name: PatternName, { sizeBytes, scale = 2 }: Step): number {
  return sizeBytes * Math.max(MIN_COPIES, PATTERNS[name].slots(scale)) * scale;
}
