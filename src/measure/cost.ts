import { significant } from '../base/format.js';
import { at } from '../base/lists.js';
import type { FiniteThresholds } from '../base/protocols.js';
import { isPattern, isSized, PATTERNS, type Experiment } from '../base/experiments/table.js';
import type { Burst, Pilot } from '../base/schema/manifest.js';

/** Printing a burst's rows, and its share of the probe's pause after each group. */
const BURST_OVERHEAD_SECONDS = 200e-6;

/** Fresh pages, on the slow side: in a virtual machine each costs two faults. */
const TOUCHED_BYTES_PER_SECOND = 5e8;

/** Before a pattern sends its data, it writes them. */
const WRITTEN_BYTES_PER_SECOND = 1e10;

/** What a call that is timed after computing spends on that. */
const EVICTING_SECONDS = 15e-6;

const SLOW_FLOPS_PER_SECOND = 2e9;

/** Estimates how long measurements will take, from the pilot. */
export class CostModel {
  constructor(
    private readonly pilot: Pilot,
    private readonly thresholds: FiniteThresholds,
  ) {}

  roundTrip(sizeBytes: number): number {
    const index = this.pilot.findIndex((point) => point.sizeBytes >= sizeBytes);
    if (index === 0) return at(this.pilot, 0).seconds;
    const high = at(this.pilot, index);
    if (index < 0) return (high.seconds * sizeBytes) / high.sizeBytes;
    const low = at(this.pilot, index - 1);
    return (
      low.seconds + ((high.seconds - low.seconds) * (sizeBytes - low.sizeBytes)) / (high.sizeBytes - low.sizeBytes)
    );
  }

  /**
   * How long a message gets to arrive before `MPI_Recv` is timed: of a blocking one, only the start can come early.
   * Or how long a pattern computes: as long as its messages travel, which is when overlapping them gains most.
   */
  hold(experiment: Experiment, sizeBytes: number): number {
    if (experiment === 'Recv') return 5e-6 + 1.5 * this.roundTrip(Math.min(sizeBytes, this.thresholds.sendIsDetached));
    return isPattern(experiment) && PATTERNS[experiment].computes ? significant(this.roundTrip(sizeBytes) / 2, 3) : 0;
  }

  call(experiment: Experiment, sizeBytes: number, scale = 2): number {
    const oneWay = (this.roundTrip(sizeBytes) + this.roundTrip(0)) / 2;
    if (isPattern(experiment)) {
      const { oneWays, slots } = PATTERNS[experiment];
      return (
        (oneWays(scale) * this.roundTrip(sizeBytes)) / 2 +
        this.roundTrip(0) +
        EVICTING_SECONDS +
        (slots(scale) * sizeBytes) / WRITTEN_BYTES_PER_SECOND
      );
    }
    if (experiment === 'PingPong' || experiment === 'HostTrip') return this.roundTrip(sizeBytes);
    if (experiment === 'AfterComputing') return 1e-6 * sizeBytes + this.roundTrip(0);
    if (experiment === 'Compute' || experiment === 'HostCompute') return sizeBytes / SLOW_FLOPS_PER_SECOND;
    return isSized(experiment) ? EVICTING_SECONDS + oneWay + this.hold(experiment, sizeBytes) : 0;
  }

  /** What a launch spends before it times anything: touching the buffer, and sending it once. */
  warmUp(largestBytes: number): number {
    return largestBytes / TOUCHED_BYTES_PER_SECOND + this.roundTrip(largestBytes);
  }

  burst([experiment, sizeBytes, calls, scale]: Burst): number {
    // On many ranks, and for a row of exchanges, a burst starts with an untimed step.
    const isOpened = scale === undefined ? experiment === 'ExchangeRow' : experiment !== 'HostCompute';
    const steps = isOpened ? calls + 1 : calls;
    // The ranks of a pattern also agree on its start, and gather their times.
    const meetings = isPattern(experiment) ? 3 * Math.log2(Math.max(2, scale ?? 2)) : 1;
    return BURST_OVERHEAD_SECONDS + meetings * this.roundTrip(0) + steps * this.call(experiment, sizeBytes, scale);
  }

  bursts(bursts: readonly Burst[]): number {
    return bursts.reduce((sum, burst) => sum + this.burst(burst), 0);
  }
}
