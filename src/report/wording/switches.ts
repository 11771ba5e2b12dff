// What was found of a cluster's switches, in a line.
import { counted, formatBandwidth, formatSeconds } from '../../base/format.js';
import { at, sortedUnique } from '../../base/lists.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { groupsOf } from '../../base/tree.js';

/** Undefined where they were not looked for. */
export function describeSwitches({ model, platform }: CalibrationResult): string | undefined {
  const { source, levels, roundTripSeconds } = model.cluster?.switches ?? {};
  if (!levels || !roundTripSeconds) return undefined;
  if (levels.length === 0) {
    const why =
      source === 'topology'
        ? 'one, by the topology'
        : 'no second one shows, since no levels of latency stand out from the noise';
    return `Switches: ${why}. The loads crossed the middle of the hostfile.`;
  }
  const leaves = groupsOf(at(levels, 0));
  const sizes = sortedUnique(leaves.map(({ length }) => length));
  const above = levels.slice(1).map((switches) => ` under ${groupsOf(switches).length} switches`);
  const trips = roundTripSeconds.map((seconds) => (seconds === null ? 'not timed' : formatSeconds(seconds)));
  const rate = platform.tree?.uplinks[0]?.bytesPerSecond;
  return [
    `Switches: ${leaves.length} leaves of ${sizes.length > 1 ? `${at(sizes, 0)} to ` : ''}${counted(at(sizes, -1), 'host')}${above.join('')}${source === 'topology' ? ', by the topology' : ''}`,
    `round trips ${trips.join(', ')}`,
    `uplinks ${rate ? formatBandwidth(rate) : 'not filled'}.`,
  ].join('; ');
}
