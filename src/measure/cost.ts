import { at } from '../base/lists.js';
import type { Switches } from '../core/protocols.js';
import type { Experiment } from '../experiments/timings.js';
import type { Burst, Pilot } from '../schema/run-record.js';

/** Printing a burst's rows, and its share of the probe's pause after each group. */
const BURST_OVERHEAD_SECONDS = 200e-6;

/** Fresh pages, on the slow side: in a virtual machine each costs two faults. */
const TOUCHED_BYTES_PER_SECOND = 5e8;

/** Estimates how long measurements will take, from the pilot. */
export class CostModel {
  constructor(
    private readonly pilot: Pilot,
    private readonly switches: Switches,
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

  /** How long a message gets to arrive before `MPI_Recv` is timed. Of a blocking one, only the start can come early. */
  recvHold(sizeBytes: number): number {
    return 5e-6 + 1.5 * this.roundTrip(Math.min(sizeBytes, this.switches.sendIsDetached));
  }

  call(experiment: Experiment, sizeBytes: number): number {
    const oneWay = (this.roundTrip(sizeBytes) + this.roundTrip(0)) / 2;
    if (experiment === 'PingPong') return this.roundTrip(sizeBytes);
    if (experiment === 'Isend') return oneWay;
    return experiment === 'Recv' ? oneWay + this.recvHold(sizeBytes) : 0;
  }

  /** What a launch spends before it times anything: touching the buffer, and sending it once. */
  warmUp(largestBytes: number): number {
    return largestBytes / TOUCHED_BYTES_PER_SECOND + this.roundTrip(largestBytes);
  }

  burst([experiment, sizeBytes, calls]: Burst): number {
    return BURST_OVERHEAD_SECONDS + this.roundTrip(0) + calls * this.call(experiment, sizeBytes);
  }

  bursts(bursts: readonly Burst[]): number {
    return bursts.reduce((sum, burst) => sum + this.burst(burst), 0);
  }
}
