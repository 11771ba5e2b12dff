// The links of a cluster with several switches.
import { significant } from '../../base/format.js';
import { UsedHosts } from '../../base/layout.js';
import { at, groupBy } from '../../base/lists.js';
import type { Cluster } from '../../base/schema/model.js';
import type { Route, Tree } from '../../base/schema/platform.js';
import { levelOf } from '../../base/tree.js';
import { messageTimes, type MeasuredPair } from '../../fit/message-times.js';

/** A flow within a leaf that is quicker by less is so by noise. */
const NOTABLE_GAIN = 1.15;

/** Of the calibrated pair's latency, which no route falls below. */
const LEAST_LATENCY = 0.02;

export function usedHostsOf({ hostOfRank, hosts, halves }: Cluster): UsedHosts {
  return new UsedHosts({ hostOfRank, halves, leftOut: hosts.flatMap(({ leftOut }, host) => (leftOut ? host : [])) });
}

/** The calibrated pair gets just its `route`. `carried` is the most that went from one half of the hosts to the other. */
export function treeOf(pair: MeasuredPair, route: Route, carried: number | undefined): Tree | undefined {
  const { cluster } = pair.model;
  if (!cluster?.switches?.levels.length) return undefined;
  const { levels, roundTripSeconds, leafGain } = cluster.switches;
  const [first, second] = usedHostsOf(cluster).halves;
  const own = levelOf(levels, at(first, 0), at(second, 0));

  // The sender's call is the same on every route, so the links make up all the difference.
  const { send } = messageTimes(pair, 'send')(1);
  const timed = roundTripSeconds.map(
    (seconds, level, all) => seconds ?? all.slice(level).find(Boolean) ?? all.findLast(Boolean) ?? 0,
  );
  const wires = timed.map((_, level) => Math.max(...timed.slice(0, level + 1)) / 2 - send);
  const latencies = wires.map(
    (wire) => route.latencySeconds * (at(wires, own) > 0 ? Math.max(LEAST_LATENCY, wire / at(wires, own)) : 1),
  );

  const isNarrow = own > 0 && leafGain > NOTABLE_GAIN;
  const share = busiestShare(at(levels, 0), first, second);
  const leafRate =
    carried !== undefined && share > 0 ? Math.max(route.bytesPerSecond, significant(share * carried, 7)) : null;
  return {
    levels,
    hostLink: {
      latencySeconds: at(latencies, 0) / 2,
      bytesPerSecond: isNarrow ? significant(leafGain * route.bytesPerSecond, 3) : route.bytesPerSecond,
    },
    uplinks: levels.map((_, level) => ({
      latencySeconds: (at(latencies, level + 1) - at(latencies, level)) / 2,
      bytesPerSecond: level > 0 ? null : isNarrow ? route.bytesPerSecond : leafRate,
    })),
  };
}

/** Of the fullest load's flows, the share that the busiest leaf's uplink carried in one direction. */
function busiestShare(leaves: readonly number[], first: readonly number[], second: readonly number[]): number {
  const flows = first.slice(0, second.length).map((host, index) => [leaves[host], leaves[at(second, index)]]);
  const crossing = flows.filter(([from, to]) => from !== to);
  const counts = [0, 1].flatMap((end) =>
    [...groupBy(crossing, (flow) => flow[end]).values()].map(({ length }) => length),
  );
  return Math.max(0, ...counts) / flows.length;
}
