import { formatBytes, formatRange } from '../../base/format.js';
import {
  differingIsend,
  finiteThresholds,
  ISEND_THRESHOLD_NAMES,
  THRESHOLD_KEYS,
  THRESHOLD_SETTINGS,
  type CallThresholds,
} from '../../base/protocols.js';
import type { Thresholds, Warning } from '../../base/schema/common.js';
import type { Search, UnstableRange } from '../../base/schema/search.js';

/** What the user should know before trusting these thresholds. */
export function searchWarnings(thresholds: Thresholds, search: Search, isendThresholds?: Thresholds | null): Warning[] {
  const isend = differingIsend({ thresholds, isendThresholds });
  return [
    ...warningsOn(thresholds, search, THRESHOLD_SETTINGS),
    ...(isend && search.isend ? warningsOn(isend, { ...search, ...search.isend }, ISEND_THRESHOLD_NAMES) : []),
  ];
}

function warningsOn(thresholds: Thresholds, search: Search, names: Record<keyof Thresholds, string>): Warning[] {
  return THRESHOLD_KEYS.flatMap((key): Warning[] => {
    const setting = names[key];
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

/** Undefined where the two calls are alike. */
export function describeIsendOnXml(known: CallThresholds & { search: Search | null }): string | undefined {
  const { sendIsDetached: send, isend: { sendIsDetached: isend = send } = {} } = finiteThresholds(known);
  if (isend === send) return undefined;
  const range = formatRange({ fromBytes: Math.min(send, isend), toBytes: Math.max(send, isend) - 1 });
  const effect =
    isend < send
      ? 'does not wait for a late receiver, as the real one does'
      : 'waits for a late receiver, as the real one does not';
  return `SimGrid's settings are those of MPI_Send. So with them alone, as in the XML, an MPI_Isend of ${range} ${effect}. The compiled platform keeps the two calls apart.`;
}

/** Is this one of those warnings, about that threshold? */
export function concernsThreshold({ code, message }: Warning, key: keyof Thresholds): boolean {
  return ['unstable-threshold', 'lower-bound'].includes(code) && message.includes(THRESHOLD_SETTINGS[key]);
}
