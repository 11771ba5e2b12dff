// Facts of SimGrid's network model, checked against version 3.32.

/** SMPI adds this to every message, before it looks up the factors. */
export const ENVELOPE_BYTES = 16;

/** The default of network/TCP-gamma: the window that caps the rate of a long route. */
export const DEFAULT_TCP_GAMMA = 4_194_304;

/** The default of smpi/wtime, which is added to every interval that a simulated program times. */
export const DEFAULT_WTIME_SECONDS = 1e-8;

/** smpirun's precision: no sleep is shorter. */
export const PRECISION_SECONDS = 1e-9;

/** Acknowledgements put this share of a flow's rate on the links of the way back. */
export const CROSS_TRAFFIC = 0.05;

/** Did SimGrid stand for the MPI that gave this version? */
export function isSimulatedMpi(mpiVersion: string | null | undefined): boolean {
  return mpiVersion?.startsWith('SMPI') === true;
}
