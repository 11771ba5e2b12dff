import { MAX_MESSAGE_BYTES } from './limits.js';
import type { Protocol, Thresholds } from './schema/common.js';

/** Thresholds as SimGrid takes them: plain numbers, with one that was never seen put past the search. */
export interface FiniteThresholds {
  asyncSmall: number;
  sendIsDetached: number;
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

export function finiteThresholds({
  thresholds,
  search,
}: {
  thresholds: Thresholds;
  search: { maxBytes: number } | null;
}): FiniteThresholds {
  const sendIsDetached = thresholds.sendIsDetached ?? Math.min((search?.maxBytes ?? Infinity) + 1, MAX_MESSAGE_BYTES);
  return { asyncSmall: thresholds.asyncSmall ?? sendIsDetached, sendIsDetached };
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

export function formatThresholds({ asyncSmall, sendIsDetached }: Thresholds): string {
  return `${formatThreshold(asyncSmall)} and ${formatThreshold(sendIsDetached)}`;
}
