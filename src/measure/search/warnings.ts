import { formatBytes, formatRange } from '../../base/format.js';
import { THRESHOLD_KEYS, THRESHOLD_SETTINGS } from '../../base/protocols.js';
import type { Thresholds, Warning } from '../../base/schema/common.js';
import type { Search, UnstableRange } from '../../base/schema/search.js';

/** What the user should know before trusting these thresholds. */
export function searchWarnings(thresholds: Thresholds, search: Search): Warning[] {
  return THRESHOLD_KEYS.flatMap((key): Warning[] => {
    const setting = THRESHOLD_SETTINGS[key];
    const range = search.unstable[key];
    if (range) {
      return [
        {
          code: 'unstable-threshold',
          message: `${setting} is unstable: the MPI switched ${describeUnstable(range)}.`,
          remedy: 'The switch may depend on buffers or load. Repeat on quiet hosts, or choose a value in that range.',
        },
      ];
    }
    if (thresholds[key] !== null) return [];
    return [
      {
        code: 'lower-bound',
        message: `No switch for ${setting} up to ${formatBytes(search.maxBytes)}: its value is only a lower bound.`,
        remedy: 'Raise --max-size if your programs send larger messages.',
      },
    ];
  });
}

export function describeUnstable({ fromBytes, toBytes }: UnstableRange): string {
  return toBytes === null ? `at ${fromBytes} B or above` : `between ${fromBytes} and ${toBytes} B`;
}

export function describeWaiting(search: Search | null): string | undefined {
  const range = search?.waitsForBusyReceiver;
  return range
    ? `From ${formatRange(range)}, MPI_Send still waits for a receiver that computes. SimGrid's does not.`
    : undefined;
}

/** Is this one of those warnings, about that threshold? */
export function concernsThreshold({ code, message }: Warning, key: keyof Thresholds): boolean {
  return ['unstable-threshold', 'lower-bound'].includes(code) && message.includes(THRESHOLD_SETTINGS[key]);
}
