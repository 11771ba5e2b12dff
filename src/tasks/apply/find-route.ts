// Settles which route of a user's platform the settings are scaled to.
import { badFile, quote, SmpituneError } from '../../base/errors.js';
import type { Warn } from '../../base/progress.js';
import {
  agreesWith,
  computeNodes,
  farthest,
  likeMeasured,
  namedPair,
  namesOf,
  ownPair,
  samplePairs,
  unknownHost,
  type Pair,
  type RoutedPair,
} from '../../platform/xml/pairs.js';
import { configure, type UserPlatform } from '../../platform/xml/user-platform.js';
import { GIVE_ROUTE, hostsIn, noLatency, readRoute } from '../../platform/xml/user-route.js';
import type { Route } from '../../base/schema/platform.js';
import { describeRoute, usableBandwidth } from '../../platform/links/nominal.js';
import type { Simulator } from '../../check/simulator/simulate.js';
import { measureRoute, NEUTRAL_SETTINGS, surveyHosts, surveyRoutes } from '../../check/simulator/survey.js';

export interface RouteRequest {
  hosts: readonly [string, string] | undefined;
  given: Partial<Route>;
  /** The hosts that the run measured. */
  measured: readonly string[];
  /** Were they in different halves of its hosts? */
  far: boolean;
  /** What large messages reached between them. */
  bytesPerSecond: number;
}

export interface FoundRoute {
  /** As a lone flow gets it. */
  route: Route;
  hosts: [string, string] | null;
}

export interface SurveyedRoute extends FoundRoute {
  /** The pair to check on. */
  pair: Pair;
  /** Is the route that pair's? If not, the flags contradict the platform. */
  matches: boolean;
  farthest: Pair | undefined;
  /** How many compute nodes the platform has. */
  nodes: number;
}

/** Undefined if the flags give the route and there is no pair to check it on. */
export async function routeFromSimgrid(
  simulator: Simulator,
  platform: UserPlatform,
  request: RouteRequest,
  warn: Warn,
): Promise<SurveyedRoute | undefined> {
  const { given } = request;
  const { file } = configure(platform, NEUTRAL_SETTINGS);
  const hosts = await surveyHosts(simulator, file, platform.path);
  const named = request.hosts && namedPair(hosts, request.hosts);
  const preferred = named ?? ownPair(hosts, request.measured);
  const { nodes, others } = samplePairs(hosts, request.far, preferred?.[0]);
  const routed = await surveyRoutes(simulator, file, [...(preferred ? [preferred] : []), ...nodes, ...others]);

  const among = (pairs: readonly (Pair | undefined)[]): RoutedPair[] =>
    routed.filter(({ pair }) => pairs.includes(pair));
  const choices = (named ? [among([named])] : [among([preferred]), among(nodes), routed]).filter(
    ({ length }) => length > 0,
  );
  const agreeing = choices.map((some) => some.filter((one) => agreesWith(one, given))).find(({ length }) => length > 0);
  const candidates = agreeing ?? choices[0];
  if (!candidates && !named && isWhole(given)) {
    warn({
      code: 'unchecked',
      message: 'The output is unchecked: no two of the hosts that were sampled have a route over links.',
      remedy: 'Name two hosts that have one with --hosts A,B.',
    });
    return undefined;
  }
  if (!candidates) {
    const cause = named
      ? `it has no route between ${namesOf(named).map(quote).join(' and ')}.`
      : 'no two of the hosts that were sampled have a route over links.';
    throw badFile(platform.path, cause, 'Name two hosts that have one with --hosts A,B.');
  }

  const { pair, nominal } = likeMeasured(candidates, request.bytesPerSecond);
  if (pair !== candidates[0]?.pair) {
    warn({
      code: 'routes-differ',
      message: `The platform has several kinds of route. That between ${namesOf(pair).join(' and ')} is the closest to the measured one, and gets its times.`,
      remedy: 'If the run stands for another, name its ends with --hosts A,B.',
    });
  }
  if (nominal.latencySeconds === 0 && given.latencySeconds === undefined) throw noLatency(platform.path);
  const own = await measureRoute(simulator, { ...file, hosts: namesOf(pair) });
  if (!agreeing) {
    warn({
      code: 'flags-contradict',
      message: `The flags contradict the platform: between ${namesOf(pair).join(' and ')} it has ${describeRoute(nominal)}, and no sampled pair has the given values. Times will be off.`,
      remedy:
        nominal.latencySeconds === 0
          ? 'Give its links that latency: no factor can make one from 0.'
          : 'Leave out --bandwidth and --latency, and choose a pair with --hosts.',
    });
  }
  const latencySeconds = given.latencySeconds ?? own.latencySeconds;
  const fromFlags = ({ bytesPerSecond }: Partial<Route>): Route =>
    bytesPerSecond === undefined
      ? { ...own, latencySeconds }
      : givenRoute(platform, { bytesPerSecond, latencySeconds }, warn);
  return {
    route: agreeing ? own : fromFlags(given),
    hosts: !named && isWhole(given) ? null : namesOf(pair),
    pair,
    matches: agreeing !== undefined,
    farthest: farthest(routed, nominal)?.pair,
    nodes: computeNodes(hosts).length,
  };
}

export function routeFromFile(
  platform: UserPlatform,
  { hosts, given, measured }: RouteRequest,
  warn: Warn,
): FoundRoute {
  if (isWhole(given)) return { route: givenRoute(platform, given, warn), hosts: hosts ? [...hosts] : null };
  if (!platform.xml)
    throw new SmpituneError(
      'input',
      'unclear-route',
      `${platform.path}: the routes of a compiled platform cannot be read from the file.`,
      GIVE_ROUTE,
    );
  const route = readRoute(platform.xml.root, given, warn);
  const known = hostsIn(platform.xml.root);
  const unknown = hosts?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw unknownHost(unknown, known);
  const isOwn = new Set(measured).size === 2 && measured.every((name) => known.includes(name));
  const [a = '', b = a] = hosts ?? (isOwn ? measured : known);
  return { route, hosts: [a, b] };
}

function isWhole(given: Partial<Route>): given is Route {
  return given.bytesPerSecond !== undefined && given.latencySeconds !== undefined;
}

function givenRoute({ xml }: UserPlatform, given: Route, warn: Warn): Route {
  return xml ? readRoute(xml.root, given, warn) : { ...given, bytesPerSecond: usableBandwidth(given) };
}
