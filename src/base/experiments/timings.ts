import type { Experiment } from './table.js';

export interface Sample {
  sizeBytes: number;
  seconds: number;
}

/** One timed call, or one step of a pattern. */
export interface Timing extends Sample {
  startSeconds: number;
  /** For a ping-pong, the `MPI_Send`; or with no echo, the whole round trip. */
  seconds: number;
  /** For a ping-pong, the `MPI_Recv` of the echo. */
  echoSeconds?: number;
  /** For an experiment on more than the pair: how many took part, or which rank. */
  scale?: number;
  /** For a load: each flow's time, as a share of the slowest rank's. */
  flowShares?: number[];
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
  if (operation === 'send') return pingPongs.filter(({ echoSeconds }) => echoSeconds !== undefined);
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
