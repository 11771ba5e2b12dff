import { MAX_MESSAGE_BYTES } from './limits.js';
import type { Protocol, SendCall, Thresholds } from './schema/common.js';

/** Thresholds as SimGrid takes them: plain numbers, with one that was never seen put past the search. */
export interface FiniteThresholds {
  asyncSmall: number;
  sendIsDetached: number;
  /** Those of MPI_Isend, where they differ. */
  isend?: FiniteThresholds;
}

/** The thresholds of both calls, as the documents hold them. */
export interface CallThresholds {
  thresholds: Thresholds;
  isendThresholds?: Thresholds | null;
}

export interface ProtocolRange {
  protocol: Protocol;
  fromBytes: number;
  /** Inclusive. */
  toBytes: number;
}

export const THRESHOLD_KEYS = ['asyncSmall', 'sendIsDetached'] as const;

export const THRESHOLD_SETTINGS = {
  asyncSmall: 'smpi/async-small-thresh',
  sendIsDetached: 'smpi/send-is-detached-thresh',
} as const;

/** For people. The stored name of the third is older, and in MPI every MPI_Send is blocking. */
export const PROTOCOL_NAMES = { eager: 'eager', detached: 'detached', blocking: 'rendezvous' } as const;

/** SimGrid has no settings for these. */
export const ISEND_THRESHOLD_NAMES = {
  asyncSmall: 'MPI_Isend, eager below',
  sendIsDetached: 'MPI_Isend, rendezvous from',
} as const;

export function finiteThresholds(known: CallThresholds & { search: { maxBytes: number } | null }): FiniteThresholds {
  const finite = (some: Thresholds): FiniteThresholds => {
    const sendIsDetached = some.sendIsDetached ?? Math.min((known.search?.maxBytes ?? Infinity) + 1, MAX_MESSAGE_BYTES);
    return { asyncSmall: some.asyncSmall ?? sendIsDetached, sendIsDetached };
  };
  const isend = differingIsend(known);
  return { ...finite(known.thresholds), ...(isend && { isend: finite(isend) }) };
}

/** Undefined unless MPI_Isend is known to have other thresholds than MPI_Send. */
export function differingIsend({ thresholds, isendThresholds: own }: CallThresholds): Thresholds | undefined {
  return own && THRESHOLD_KEYS.some((key) => own[key] !== thresholds[key]) ? own : undefined;
}

/** For a run that is to have `thresholds`: what was `given` by hand, or else what was `found`. Calls that were alike stay so. */
export function settleIsend(
  thresholds: Thresholds,
  found: CallThresholds | undefined,
  given: number | undefined,
): Thresholds | null {
  if (given === undefined) return found?.isendThresholds ? (differingIsend(found) ?? thresholds) : null;
  const hasDetachedSizes = thresholds.asyncSmall !== thresholds.sendIsDetached;
  return {
    asyncSmall: Math.min(given, (hasDetachedSizes ? thresholds.asyncSmall : null) ?? given),
    sendIsDetached: given,
  };
}

/** Those of one call alone. */
export function thresholdsOf(call: SendCall, { isend, ...send }: FiniteThresholds): FiniteThresholds {
  return call === 'isend' ? (isend ?? send) : send;
}

/** Every size at which either call changes protocol. */
export function switchSizes({ asyncSmall, sendIsDetached, isend }: FiniteThresholds): number[] {
  return [asyncSmall, sendIsDetached, ...(isend ? switchSizes(isend) : [])];
}

/** The ranges in which neither call changes protocol, each with MPI_Send's. */
export function steadyRanges(thresholds: FiniteThresholds, minBytes: number, maxBytes: number): ProtocolRange[] {
  return protocolRanges(thresholds, minBytes, maxBytes).flatMap(({ protocol, fromBytes, toBytes }) =>
    protocolRanges(thresholdsOf('isend', thresholds), fromBytes, toBytes).map((range) => ({ ...range, protocol })),
  );
}

export function protocolAt(thresholds: FiniteThresholds, sizeBytes: number): Protocol {
  if (sizeBytes < thresholds.asyncSmall) return 'eager';
  return sizeBytes < thresholds.sendIsDetached ? 'detached' : 'blocking';
}

/** The protocols that hold somewhere between two sizes, in order. */
export function protocolRanges(thresholds: FiniteThresholds, minBytes: number, maxBytes: number): ProtocolRange[] {
  const all: [Protocol, number, number][] = [
    ['eager', 0, thresholds.asyncSmall],
    ['detached', thresholds.asyncSmall, thresholds.sendIsDetached],
    ['blocking', thresholds.sendIsDetached, Infinity],
  ];
  return all
    .map(([protocol, from, end]) => ({
      protocol,
      fromBytes: Math.max(from, minBytes),
      toBytes: Math.min(end - 1, maxBytes),
    }))
    .filter((range) => range.fromBytes <= range.toBytes);
}

export function formatThreshold(threshold: number | null): string {
  return threshold === null ? 'none found' : `${threshold} B`;
}

export function formatCallThresholds(known: CallThresholds): string {
  const isend = differingIsend(known);
  return formatThresholds(known.thresholds) + (isend ? `, and for MPI_Isend ${formatThresholds(isend)}` : '');
}

export function formatThresholds({ asyncSmall, sendIsDetached }: Thresholds): string {
  return `${formatThreshold(asyncSmall)} and ${formatThreshold(sendIsDetached)}`;
}
