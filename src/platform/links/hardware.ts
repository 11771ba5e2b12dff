// The platform's hosts and links, from all that was measured.
import { max } from 'simple-statistics';
import { badOption } from '../../base/errors.js';
import { counted, formatBandwidth, formatSeconds } from '../../base/format.js';
import { MAX_CORES } from '../../base/limits.js';
import type { Warn } from '../../base/progress.js';
import type { FiniteThresholds } from '../../base/protocols.js';
import { MAX_LOADABLE_RANKS } from '../../base/experiments/capacity.js';
import { hostCountOf } from '../../base/series.js';
import { predict } from '../../fit/line.js';
import { loneFlow, timedLoneFlow } from '../../fit/load.js';
import { cardOf } from '../../fit/node.js';
import type { Model } from '../../base/schema/model.js';
import type { Platform, Route } from '../../base/schema/platform.js';
import { treeOf } from './tree.js';
import { backboneLink, fitSaturation, totalRate } from './saturation.js';
import { kernelSpeed } from '../settings/speed.js';

export interface Fitted {
  model: Model;
  thresholds: FiniteThresholds;
  route: Route;
  /** The pair within a host, where the model's own pair is not. */
  sameHost?: Model;
  /** Did the model's own pair share a host? */
  isOneHost?: boolean;
  mpiVersion?: string | null;
  /** As the user chose. Default: as measured. */
  nodes?: number;
  cores?: number;
  flops?: number;
}

/** Beyond this, what several senders gain over one is no noise. */
const MORE_THAN_LONE = 1.25;

/** Beyond this many one-way times, something else than the link held a lone flow up. */
const SLOW_LONE_FLOW = 1.5;

export function measuredSize({ cluster, layouts }: Model): Pick<Platform, 'nodes' | 'cores'> {
  const sizes = [
    ...(cluster ? [{ nodes: cluster.hosts.length, cores: max(cluster.hosts.map(({ ranks }) => ranks)) }] : []),
    ...layouts.map((series) => ({ nodes: hostCountOf(series), cores: series.perHost })),
  ];
  if (sizes.length === 0) return { nodes: 2, cores: 1 };
  return { nodes: max(sizes.map(({ nodes }) => nodes)), cores: max(sizes.map(({ cores }) => cores)) };
}

/** The host of each rank of a cluster, if the platform has the size that was measured. */
export function measuredPlacement(
  model: Model,
  { nodes, cores }: Pick<Platform, 'nodes' | 'cores'>,
): number[] | undefined {
  const measured = measuredSize({ ...model, layouts: [] });
  return nodes === measured.nodes && cores === measured.cores ? model.cluster?.hostOfRank : undefined;
}

/** What both platforms have alike. Each adds a limiter of its own, and the XML a link within a host. */
export function chooseHardware(fitted: Fitted, warn: Warn): Omit<Platform, 'limiterBytesPerSecond' | 'loopback'> {
  const { model, route } = fitted;
  const measured = measuredSize(model);
  const { nodes = measured.nodes, cores = measured.cores } = fitted;
  assertPlatformSize({ nodes, cores });
  warnOfTooManyRanks(measuredPlacement(model, { nodes, cores })?.length ?? nodes * cores, warn);
  const saturation = fitSaturation(model);
  if (nodes > measured.nodes || cores > measured.cores) {
    warn({
      code: 'extrapolated',
      message: `The platform is extrapolated: it has ${describeSize({ nodes, cores })}, and ${describeSize(measured)} were measured.`,
      remedy: model.cluster?.switches?.levels.length
        ? 'Further hosts get leaves like the largest, under one switch that carries all. A larger cluster may have more levels.'
        : saturation?.backbone
          ? 'It keeps the backbone that was measured, which a larger cluster may exceed.'
          : 'It has no backbone, though a larger cluster may fill one. Calibrate as many hosts as you can, with --cluster.',
    });
  }
  warnOfSlowLoneFlow(model, warn);
  warnOfSenders(model, warn);
  const backbone = saturation?.backbone ? backboneLink(saturation.backbone, route) : null;
  const tree = treeOf(fitted, route, backbone?.bytesPerSecond);
  return {
    flopsPerSecond: fitted.flops ?? kernelSpeed(model),
    nodes,
    cores,
    ...(tree ? { backbone: null, tree } : { backbone }),
  };
}

export function describeSize({ nodes, cores }: Pick<Platform, 'nodes' | 'cores'>): string {
  return `${counted(nodes, 'host')} of ${counted(cores, 'core')}`;
}

export function assertPlatformSize({ nodes = 1, cores = 1 }: Partial<Pick<Platform, 'nodes' | 'cores'>>): void {
  if ([nodes, cores].every((count) => Number.isInteger(count) && count >= 1) && nodes * cores <= MAX_CORES) return;
  const remedy = `Give --nodes and --cores whole numbers from 1, for at most ${MAX_CORES} cores in all.`;
  throw badOption(`A platform cannot have ${describeSize({ nodes, cores })}.`, remedy);
}

function warnOfTooManyRanks(ranks: number, warn: Warn): void {
  if (ranks <= MAX_LOADABLE_RANKS) return;
  warn({
    code: 'too-many-ranks',
    message: `The command to simulate has ${ranks} ranks, and SimGrid cannot load a program more than about ${MAX_LOADABLE_RANKS} times.`,
    remedy: `Lower -np, raise the sysctl vm.max_map_count to ${10 * ranks}, or for a program with no global variables add --cfg=smpi/privatization:no.`,
  });
}

function warnOfSlowLoneFlow(model: Model, warn: Warn): void {
  const lone = loneFlow(model);
  const timed = timedLoneFlow(model);
  if (lone && timed && timed.seconds > lone.seconds) {
    warn({
      code: 'loads-disturbed',
      message: `A lone flow took ${formatSeconds(timed.seconds)}, and each of several at once only ${formatSeconds(lone.seconds)}, so that counts for it.`,
      remedy: 'Other work disturbed that step. Measure again if the other loads look wrong too.',
    });
  }
  const oneWay = lone && predict(model.curves.roundTrip.segments, lone.sizeBytes) / 2;
  if (!oneWay || lone.seconds < SLOW_LONE_FLOW * oneWay) return;
  warn({
    code: 'loads-disturbed',
    message: `With all ranks awake, a lone flow took ${formatSeconds(lone.seconds)}, against ${formatSeconds(oneWay)} in the ping-pong. The limiter, the backbone and the collectives are doubtful.`,
    remedy: 'Give each rank a core of its own, and stop other work on the hosts.',
  });
}

function warnOfSenders(model: Model, warn: Warn): void {
  const [lone, most] = [loneFlow(model), model.patterns.Senders?.at(-1)];
  // With timings of whole hosts, the card has the rate of all its ranks.
  if (!lone || !most || cardOf(model).length > 0) return;
  const [[, alone], [flows, together]] = [
    totalRate('Pairs', lone, lone.seconds),
    totalRate('Senders', most, most.seconds),
  ];
  if (together < MORE_THAN_LONE * alone) return;
  warn({
    code: 'link-not-filled',
    message: `One flow does not fill a host's link: ${flows} ranks together sent ${formatBandwidth(together)}, and one alone ${formatBandwidth(alone)}.`,
    remedy:
      "The platform's links have the lone flow's rate, so many ranks of a host that send at once simulate too slowly. Calibrate with --cluster on full hosts.",
  });
}
