// The two last lines of find_breakpoints.py. Each number is the last size with the behaviour: our threshold minus one.
import { badFile } from '../../base/errors.js';
import { MAX_MESSAGE_BYTES } from '../../base/limits.js';
import type { FiniteThresholds } from '../../base/protocols.js';
import type { Thresholds } from '../../base/schema/common.js';
import { readSize } from '../fields.js';
import { splitLines, type TextFile } from '../text.js';

export const GIVE_THRESHOLDS = 'Give them with --eager-threshold N and --detached-threshold N';

export function formatLegacy({ asyncSmall, sendIsDetached }: Thresholds, maxBytes: number): string {
  const value = (threshold: number | null): string =>
    threshold === null || threshold <= 1
      ? `no breakpoint found in the interval [1, ${maxBytes}]`
      : String(threshold - 1);
  return `First breakpoint:  ${value(asyncSmall)}\nSecond breakpoint: ${value(sendIsDetached)}`;
}

/** Undefined if the file is not that script's output, or if it found neither. One that is absent takes the other's value. */
export function parseLegacy({ name, text }: TextFile): FiniteThresholds | undefined {
  const found: Record<string, { place: string; size: number | undefined }> = {};
  splitLines(text).forEach((line, index) => {
    const [, which, value = ''] = /^(first|second)\s+breakpoint\s*:(.*)$/i.exec(line.trim()) ?? [];
    if (which === undefined) return;
    const place = `${name}:${index + 1}`;
    const size = /no breakpoint|^\s*none/i.test(value)
      ? undefined
      : Math.min(readSize(value.trim(), { place }) + 1, MAX_MESSAGE_BYTES);
    found[which.toLowerCase()] = { place, size };
  });
  const { first, second } = found;
  const present = first ?? second;
  if (!present) return undefined;
  if (!first || !second)
    throw badFile(present.place, 'only one of the two breakpoint lines is there.', `${GIVE_THRESHOLDS}.`);

  const asyncSmall = first.size ?? second.size;
  const sendIsDetached = second.size ?? first.size;
  if (asyncSmall === undefined || sendIsDetached === undefined) return undefined;
  if (asyncSmall > sendIsDetached) {
    throw badFile(
      second.place,
      'the breakpoints are in the wrong order: the first exceeds the second.',
      `${GIVE_THRESHOLDS}.`,
    );
  }
  return { asyncSmall, sendIsDetached };
}
