// A benchmark's ping-pong as a run. It says neither its thresholds nor its MPI.
import { badOption, quote } from '../../base/errors.js';
import { formatPercent } from '../../base/format.js';
import { Reporter, type Warn } from '../../base/progress.js';
import { MPI_NAMES, type MpiName } from '../../base/schema/layouts.js';
import { samplesOf, type Timing } from '../../base/experiments/timings.js';
import { GIVE_THRESHOLDS } from '../../files/foreign/legacy-thresholds.js';
import { likelyThresholds } from '../../fit/steps.js';
import { DEFAULT_OUTLIERS, summarise } from '../../fit/summary.js';

/** The sizes from which each sends by rendezvous on a fast network, unless its site has set another: UCX's, and libfabric's. */
const MPIS: Record<MpiName, { version: string; rendezvousBytes: number }> = {
  openmpi4: { version: 'Open MPI v4.1', rendezvousBytes: 8192 },
  openmpi5: { version: 'Open MPI v5.0', rendezvousBytes: 8192 },
  mpich: { version: 'MPICH', rendezvousBytes: 16_384 },
};

/** A step at other sizes is a packet's, or a cache's. */
const SWITCH = { fromBytes: 1024, toBytes: 65_536, leastRatio: 1.25 };

export function assertMpi(name: string | undefined): void {
  if (name === undefined || Object.hasOwn(MPIS, name)) return;
  throw badOption(
    `--mpi ${quote(name)} is not known.`,
    `Give ${MPI_NAMES.join(', ')}. For Cray's, Intel's and MVAPICH, give mpich.`,
  );
}

/** Null if it was not named: the XML then keeps SimGrid's own collectives. */
export function assumedMpi(name: MpiName | undefined, reporter: Reporter): string | null {
  const named = name === undefined ? ', since a table does not name its MPI. Give another with --mpi' : '';
  reporter.notice(
    `The collectives are assumed to have the default algorithms of ${MPIS[name ?? 'mpich'].version}${named}.`,
  );
  return name === undefined ? null : `${MPIS[name].version} (assumed)`;
}

export function guessedThreshold(roundTrips: Timing[], mpi: MpiName | undefined, warn: Warn): number {
  const samples = summarise(samplesOf({ PingPong: roundTrips }, 'roundTrip'), DEFAULT_OUTLIERS, []);
  const step = likelyThresholds(samples).find(
    ({ gap: [, size], ratio }) => ratio > SWITCH.leastRatio && size >= SWITCH.fromBytes && size <= SWITCH.toBytes,
  );
  const { version, rendezvousBytes } = MPIS[mpi ?? 'mpich'];
  const size = step?.gap[1] ?? rendezvousBytes;
  const why = step
    ? `the time jumps by ${formatPercent(step.ratio - 1)} between ${step.gap.join(' and ')} B`
    : `the times show no clear step, and that is usual for ${version}`;
  warn({
    code: 'guessed-thresholds',
    message: `A table does not give the thresholds. ${size} B is a guess: ${why}.`,
    remedy: `${GIVE_THRESHOLDS}. smpitune find-breakpoints measures them.`,
  });
  return size;
}
