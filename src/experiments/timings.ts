/** The six timed experiments, spelled as in the names of their files. */
export const EXPERIMENTS = ['PingPong', 'Recv', 'Isend', 'Iprobe', 'Test', 'Wtime'] as const;
export type Experiment = (typeof EXPERIMENTS)[number];

/** Those whose time depends on the size. */
export const SIZED_EXPERIMENTS = ['PingPong', 'Recv', 'Isend'] as const satisfies readonly Experiment[];

export function isSized(experiment: Experiment): boolean {
  return SIZED_EXPERIMENTS.some((name) => name === experiment);
}

/** One timed call. */
export interface Timing {
  sizeBytes: number;
  startSeconds: number;
  /** For a ping-pong, the `MPI_Send`. */
  seconds: number;
  /** For a ping-pong, the `MPI_Recv` of the echo. */
  echoSeconds?: number;
}

export type Timings = Partial<Record<Experiment, Timing[]>>;

/** The four curves that are fitted and scored, with their names for people. */
export const OPERATION_NAMES = { roundTrip: 'Round trip', send: 'Send', isend: 'Isend', recv: 'Recv' } as const;
export type Operation = keyof typeof OPERATION_NAMES;
export const OPERATIONS = ['roundTrip', 'send', 'isend', 'recv'] as const satisfies readonly Operation[];

export function samplesOf(timings: Timings, operation: Operation): Timing[] {
  if (operation === 'isend') return timings.Isend ?? [];
  if (operation === 'recv') return timings.Recv ?? [];
  const pingPongs = timings.PingPong ?? [];
  if (operation === 'send') return pingPongs;
  return pingPongs.map(({ sizeBytes, startSeconds, seconds, echoSeconds = 0 }) => ({
    sizeBytes,
    startSeconds,
    seconds: seconds + echoSeconds,
  }));
}

export function perOperation<T>(valueOf: (operation: Operation) => T): Record<Operation, T> {
  return { roundTrip: valueOf('roundTrip'), send: valueOf('send'), isend: valueOf('isend'), recv: valueOf('recv') };
}

/** A size file: sizes to choose from, or experiments to run in their order. */
export interface SizeList {
  kind: 'sizes' | 'experiments';
  entries: { experiment?: Experiment; sizeBytes: number }[];
}
