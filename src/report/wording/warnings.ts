// Several warnings of one cause, as one.
import { at, groupBy } from '../../base/lists.js';
import type { Warning } from '../../base/schema/common.js';

/** Without a remedy, that of the first warning serves, which fits its input. */
type SharedCause = readonly [cause: string, remedy?: string];

/** Warnings that have one cause. */
const SHARED_CAUSES: readonly { codes: readonly string[]; explained: SharedCause }[] = [
  {
    codes: ['multi-modal', 'drift', 'noisy-launches', 'loads-disturbed', 'budget-exceeded', 'oversubscribed'],
    explained: ['The hosts were noisy while they were timed', 'Pin the ranks to cores, on quiet hosts.'],
  },
  {
    codes: ['sparse-range', 'unresolved-bandwidth', 'budget-cut'],
    explained: ['Too few sizes were measured'],
  },
  {
    codes: ['poor-fit'],
    explained: ['Some fitted patterns are still far off', 'Check your program with record and replay.'],
  },
];

export function sharedCauseOf({ code }: Warning): SharedCause | undefined {
  return SHARED_CAUSES.find(({ codes }) => codes.includes(code))?.explained;
}

export function mergedByCause(warnings: readonly Warning[]): Warning[] {
  return [...groupBy(warnings, sharedCauseOf)].flatMap(([explained, some]) =>
    explained && some.length > 1
      ? {
          ...at(some, 0),
          message: `${explained[0]} (${some.length} warnings, in --verbose).`,
          remedy: explained[1] ?? at(some, 0).remedy,
        }
      : some,
  );
}
