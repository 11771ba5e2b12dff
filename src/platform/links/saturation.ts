// What many flows at once say of the hosts' limiters and of a backbone. Rates count in lone flows.
import { max, sum } from 'simple-statistics';
import { significant } from '../../base/format.js';
import { at, leastBy } from '../../base/lists.js';
import { PATTERNS, type PatternName } from '../../base/experiments/table.js';
import type { Sample } from '../../base/experiments/timings.js';
import { predict, segmentAt } from '../../fit/line.js';
import { loneFlow, undisturbed } from '../../fit/load.js';
import type { Model, PatternPoint } from '../../base/schema/model.js';
import type { Platform, Route } from '../../base/schema/platform.js';
import { hasPatterns } from '../../fit/message-times.js';
import { usableBandwidth } from './nominal.js';
import { boundedSlowdown, SHARED_LOAD } from './sharing.js';

export interface Saturation {
  /** Of a host that sends and receives at once; undefined if the loads do not show it. */
  slowdown: number | undefined;
  backbone: Backbone | undefined;
}

/** A duplex one joins the two halves of the hosts, and has its capacity each way. */
interface Backbone {
  capacity: number;
  duplex: boolean;
}

interface Load {
  /** The flows that cross between the halves, in the busier direction and in all. */
  oneWay: number;
  flows: number;
  /** Against a lone flow. */
  slowdown: number;
  /** The same for the median flow. A backbone slows that too, and a slow host does not. */
  typical: number;
  /** By how much it must be slower for that to count. */
  margin: number;
}

/** A backbone must slow some load by this, plus twice the launches' noise; or by more in the old tool's data, which has one launch. */
const REACHED = { measured: 0.05, unknown: 0.1 };

/** With less of a lone flow's time on the wire, its messages are too small to fill anything. */
const MIN_WIRE_SHARE = 0.5;

/** Undefined where the loads tell nothing. */
export function fitSaturation(model: Model): Saturation | undefined {
  const lone = loneFlowOf(model);
  if (!lone) return undefined;
  // Flows share only the part of their time that grows with the size.
  const unshared = segmentAt(model.curves.roundTrip.segments, lone.sizeBytes).seconds / 2;
  const transfer = lone.seconds - unshared;
  if (transfer < MIN_WIRE_SHARE * lone.seconds) return undefined;
  const pointsOf = (name: PatternName): PatternPoint[] =>
    undisturbed(model.patterns[name]?.filter(({ sizeBytes }) => sizeBytes === lone.sizeBytes) ?? []);
  const loadsOf = (name: PatternName): Load[] =>
    pointsOf(name).map(({ scale = 1, seconds, flowSeconds = seconds, noise }) => ({
      oneWay: PATTERNS[name].counts === 'ring' ? Math.floor(scale / 2) : scale,
      flows: PATTERNS[name].flows?.(scale) ?? scale,
      slowdown: Math.max(0.1, (seconds - unshared) / transfer),
      typical: (flowSeconds - unshared) / transfer,
      margin: REACHED[hasPatterns(model) ? 'measured' : 'unknown'] + 2 * (noise ?? 0),
    }));
  const series = [loadsOf('Pairs'), loadsOf('PairsBothWays')];
  const backbone = fitBackbone(series, model.cluster?.halves !== undefined);

  // Sending to one host and receiving from another is what an Alltoall does, unless the backbone was what held that up.
  const [shift] = loadsOf('Shift').filter(
    (load) => !backbone || slowdownBy(backbone, load) * (1 + load.margin) < load.slowdown,
  );
  // A pair that sends both ways as quickly as one way has full-duplex links, whatever else slows a ring.
  const pair = series[1]?.[0];
  const slowdown = pair && pair.slowdown < SHARED_LOAD * (1 + pair.margin) ? SHARED_LOAD : (shift ?? pair)?.slowdown;
  return { backbone, slowdown: slowdown && boundedSlowdown(slowdown) };
}

/** What the loads are compared with. */
export function loneFlowOf(model: Model): Sample | undefined {
  return loneFlow(model) ?? pingPongAsLone(model);
}

/** For a load test that lacks its one-way file. */
function pingPongAsLone({ patterns, curves, range }: Model): Sample | undefined {
  const sizeBytes = (patterns.PairsBothWays ?? patterns.Shift)?.at(-1)?.sizeBytes ?? Infinity;
  return sizeBytes <= range.toBytes
    ? { sizeBytes, seconds: predict(curves.roundTrip.segments, sizeBytes) / 2 }
    : undefined;
}

/** Each series starts with its lightest load, which is what the hosts' own links allow. */
function fitBackbone(series: readonly Load[][], isUplink: boolean): Backbone | undefined {
  const loads = series.flatMap((some) => some.map((load) => ({ ...load, unhindered: at(some, 0).slowdown })));
  const predicted = (backbone: Backbone, load: (typeof loads)[number]): number =>
    Math.max(load.unhindered, slowdownBy(backbone, load));
  const lossOf = (backbone: Backbone): number =>
    sum(loads.map((load) => Math.abs(Math.log(predicted(backbone, load) / load.slowdown))));
  const best = (duplex: boolean): Backbone => {
    const carried = loads.map((load) => Math.max(1, slowdownBy({ capacity: 1, duplex }, load) / load.slowdown));
    // A load can be slow for other reasons, but none can beat the backbone.
    const least = max([1, ...loads.map(({ margin }, index) => at(carried, index) / (1 + margin))]);
    const backbones = [Infinity, ...carried.filter((capacity) => capacity >= least)].map((capacity) => ({
      capacity,
      duplex,
    }));
    return leastBy(backbones, lossOf);
  };
  // One backbone for all flows is the simpler platform, so a duplex one must be clearly closer.
  const backbone = leastBy(
    isUplink ? [best(true)] : [best(false), best(true)],
    (some) => lossOf(some) + (some.duplex ? REACHED.measured : 0),
  );
  return loads.some((load) => Math.min(predicted(backbone, load), load.typical) > (1 + load.margin) * load.unhindered)
    ? backbone
    : undefined;
}

function slowdownBy({ capacity, duplex }: Backbone, { oneWay, flows }: Load): number {
  return (duplex ? oneWay * (flows > oneWay ? SHARED_LOAD : 1) : flows) / capacity;
}

export function backboneLink({ capacity, duplex }: Backbone, route: Route): NonNullable<Platform['backbone']> {
  return { bytesPerSecond: significant(capacity * usableBandwidth(route) * (duplex ? 1 : SHARED_LOAD), 7), duplex };
}

/** The flows under way in a step of a saturation pattern, and what they carry together. */
export function totalRate(
  name: PatternName,
  { sizeBytes, scale = 1 }: Pick<PatternPoint, 'sizeBytes' | 'scale'>,
  seconds: number,
): [flows: number, bytesPerSecond: number] {
  const flows = PATTERNS[name].flows?.(scale) ?? scale;
  return [flows, (flows * sizeBytes) / seconds];
}
