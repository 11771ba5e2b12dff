// Ways in which a calibration, though applied exactly, would mislead on a user's platform.
import { significant } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { areOneHost } from '../../base/layout.js';
import { sustainedRate } from '../../fit/rate.js';
import type { Warning } from '../../base/schema/common.js';
import type { Route } from '../../base/schema/platform.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { measuredSize } from '../links/hardware.js';
import { describeRoute, reachesRate, shortestOneWay, usableBandwidth } from '../links/nominal.js';
import { unsafeSelectorsIn } from '../settings/selectors.js';
import { formatSpeed, HOST_SPEED, hostSpeedRatio } from '../settings/speed.js';
import { configuredIn } from './edit.js';
import type { Host } from './pairs.js';
import { hasAttribute, type UserPlatform } from './user-platform.js';

/** Real links beat what MPI gets by a few times at most, and never fall short of it. The rest is room for a guess. */
const RATE_RATIOS = { low: 1 / 3, high: 6 };
const MAX_LATENCY_RATIO = 10;

/** Any run is applied to more hosts than it had. So many times more have switches that it never crossed. */
const MAX_HOSTS_RATIO = 8;

/** `host` is one of the pair, if SimGrid has told. */
export function misleadingIn(result: CalibrationResult, platform: UserPlatform, route: Route, host?: Host): Warning[] {
  const unsafe = unsafeSelectorsIn(
    platform.xml ? configuredIn(platform.xml.root) : {},
    'Your choices are kept. Remove these from its <config> and apply again, to get safe ones.',
  );
  return [sameHostRun(result), otherLinks(result, route), noHostSpeed(result, platform, host), unsafe].flatMap(
    (some) => some ?? [],
  );
}

function sameHostRun({ hosts }: CalibrationResult): Warning | undefined {
  if (!areOneHost(hosts)) return undefined;
  return {
    code: 'same-host-run',
    message: `The run was measured within one host (${at(hosts, 0)}), so it describes shared memory, not this platform's network.`,
    remedy: 'Calibrate between two hosts: -- -np 2 --hostfile hosts.',
  };
}

function otherLinks({ model }: CalibrationResult, route: Route): Warning | undefined {
  const [rate, delay] = [sustainedRate(model), shortestOneWay(model)];
  const ratio = route.bytesPerSecond / rate;
  const rateDiffers = ratio < RATE_RATIOS.low || (ratio > RATE_RATIOS.high && reachesRate(model));
  if (!rateDiffers && route.latencySeconds < MAX_LATENCY_RATIO * delay) return undefined;
  return {
    code: 'links-differ',
    message: `The run does not describe these links: they give ${describeRoute(route)}, and it measured ${describeRoute({ bytesPerSecond: rate, latencySeconds: delay })}. Messages will take the run's times, whatever the links say.`,
    remedy: 'Use a run from the network that this platform stands for, or correct its links.',
  };
}

function noHostSpeed(result: CalibrationResult, { xml }: UserPlatform, host: Host | undefined): Warning | undefined {
  if (xml && HOST_SPEED in configuredIn(xml.root)) return undefined;
  const value = host
    ? formatSpeed(host.flopsPerSecond * hostSpeedRatio(result.settings, result.platform))
    : "the hosts' speed";
  return {
    code: 'no-host-speed',
    message: `${xml ? 'The platform has' : 'The flags have'} no ${HOST_SPEED}, and with SimGrid's default computing takes next to no time.`,
    remedy: `Set ${HOST_SPEED} to ${value}, and these hosts compute like the measured nodes.`,
  };
}

export function beyondMeasured({ model }: CalibrationResult, nodes: number): Warning[] {
  const measured = measuredSize(model).nodes;
  const message = `The platform has ${nodes} compute nodes, and ${measured} were measured. What many hosts share comes from its links alone.`;
  const remedy = 'Check its uplinks and backbone, and calibrate as many hosts as you can, with --cluster.';
  return nodes > MAX_HOSTS_RATIO * measured ? [{ code: 'extrapolated', message, remedy }] : [];
}

/** A cluster with no loopback sends a host's own messages over its network link. */
export function missingLoopback(result: CalibrationResult, platform: UserPlatform, route: Route): string | undefined {
  const { loopback } = result.platform;
  if (!loopback || !hasAttribute(platform, 'radical') || hasAttribute(platform, 'loopback_bw')) return undefined;
  const rate = (loopback.bytesPerSecond * route.bytesPerSecond) / usableBandwidth(result.route);
  const delay = (loopback.latencySeconds * route.latencySeconds) / result.route.latencySeconds;
  return `The platform has no loopback, so messages within a host cross its network link. Add loopback_bw="${significant(rate / 1e9, 4)}GBps" loopback_lat="${significant(delay * 1e9, 4)}ns" to its <cluster>.`;
}

/** What would give the platform the calibrated slowdown when a host sends and receives at once. */
export function exchangeMend(
  result: CalibrationResult,
  platform: UserPlatform,
  route: Route,
  tooQuick: boolean,
): string {
  const calibrated = result.platform.limiterBytesPerSecond;
  const scale = route.bytesPerSecond / usableBandwidth(result.route);
  const limiter =
    calibrated === null ? 'no limiter_link' : `limiter_link="${significant((calibrated * scale) / 1e6, 4)}MBps"`;
  const mends = [
    ...(tooQuick || hasAttribute(platform, 'limiter_link') ? [`${limiter} on the <cluster>`] : []),
    ...(tooQuick ? [] : ['sharing_policy="SPLITDUPLEX" on the links']),
    ...(!tooQuick && hasAttribute(platform, 'bb_bw') ? ['a bb_bw of at least twice bw'] : []),
  ];
  return mends.join(', and ');
}
