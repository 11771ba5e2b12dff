// Without SimGrid: the route between two hosts, as one flow experiences it, where the file or the flags make it plain.
import { badFile, quote, SmpituneError } from '../../base/errors.js';
import { MAX_HOSTS } from '../../base/limits.js';
import { at } from '../../base/lists.js';
import { parseBandwidth, parseSeconds } from '../../base/units.js';
import type { Warn } from '../../base/progress.js';
import { descendants, type XmlElement } from '../../files/xml.js';
import type { Route } from '../../base/schema/platform.js';
import { CROSS_TRAFFIC, DEFAULT_TCP_GAMMA } from '../../base/simgrid.js';
import { usableBandwidth } from '../links/nominal.js';
import { configuredIn } from './edit.js';

interface Link {
  bytesPerSecond: number;
  latencySeconds: number;
  policy: string;
}

/** A link as one flow uses it: how often the data crosses it, and how often the acknowledgements do. */
interface Use {
  link: Link;
  forward: number;
  back: number;
}

export const GIVE_ROUTE =
  "Install SimGrid, which knows every route, or give the route's bottleneck bandwidth and total latency with --bandwidth and --latency.";

/** The bandwidth is what a lone flow gets, after acknowledgements and the TCP window. `given` overrides the file. */
export function readRoute(root: XmlElement, given: Partial<Route>, warn: Warn): Route {
  const settings = configuredIn(root);
  const elements = descendants(root);
  const crossTraffic = /^(0|no|off|false)$/i.test(settings['network/crosstraffic'] ?? '') ? 0 : CROSS_TRAFFIC;

  let own: Route | undefined;
  const fromFile = (): Route => (own ??= commonRoute(root, elements, crossTraffic));
  const route = {
    bytesPerSecond:
      given.bytesPerSecond === undefined
        ? fromFile().bytesPerSecond
        : given.bytesPerSecond / (1 + crossTraffic * sharing(elements, given.bytesPerSecond, warn)),
    latencySeconds: given.latencySeconds ?? fromFile().latencySeconds,
  };
  if (route.latencySeconds === 0) throw noLatency(root.place);
  return {
    ...route,
    bytesPerSecond: usableBandwidth(route, Number(settings['network/tcp-gamma'] ?? DEFAULT_TCP_GAMMA)),
  };
}

export function noLatency(place: string): SmpituneError {
  return badFile(
    place,
    'the route has no latency, and no factor can make one from 0.',
    'Give its links a latency, such as 1us.',
  );
}

/** The hosts of the clusters and the routes, of which the first two are joined by the route that `readRoute` gives. */
export function hostsIn(root: XmlElement): string[] {
  return descendants(root).flatMap(({ name, attributes }) => {
    const value = (attribute: string): string => attributes.get(attribute) ?? '';
    if (name === 'route') return value('src') === value('dst') ? [] : [value('src'), value('dst')];
    return (name === 'cluster' ? value('radical').split(',') : []).flatMap((range) => {
      const [first = 0, last = first] = range.split('-').map(Number);
      const length = Math.min(MAX_HOSTS, last - first + 1);
      return Array.from({ length }, (_, step) => `${value('prefix')}${first + step}${value('suffix')}`);
    });
  });
}

function commonRoute(root: XmlElement, elements: XmlElement[], crossTraffic: number): Route {
  const unclear = (place: string, cause: string): SmpituneError =>
    new SmpituneError('input', 'unclear-route', `${place}: ${cause}`, GIVE_ROUTE);
  const named = (...names: string[]): XmlElement[] => elements.filter(({ name }) => names.includes(name));
  const [indirect] = [
    ...named('zoneroute', 'asroute', 'bypassroute', 'cabinet', 'peer', 'host_link', 'include', 'trace_connect'),
    ...named('cluster').filter(({ attributes }) => (attributes.get('topology') ?? 'FLAT').toUpperCase() !== 'FLAT'),
  ];
  if (indirect) throw unclear(indirect.place, `with this <${indirect.name}>, the routes cannot be read from the file.`);

  const hosts = new Set(named('host').map(({ attributes }) => attributes.get('id')));
  const links = new Map(named('link').map((link) => [link.attributes.get('id'), link]));
  const routes = named('route').filter(({ attributes }) => attributes.get('src') !== attributes.get('dst'));
  const viaRouter = routes.find(
    ({ attributes }) => !hosts.has(attributes.get('src')) || !hosts.has(attributes.get('dst')),
  );
  if (viaRouter) throw unclear(viaRouter.place, 'this route does not join two hosts directly.');
  const byEnds = new Map(routes.map((route) => [endsOf(route, 'src', 'dst'), route]));

  const candidates = [
    ...named('cluster').map((cluster) => ({ element: cluster, uses: clusterUses(cluster) })),
    ...routes.map((route) => ({
      element: route,
      uses: routeUses(route, byEnds.get(endsOf(route, 'dst', 'src')), links),
    })),
  ].map(({ element, uses }) => ({ element, ...combine(uses, crossTraffic) }));
  const [first] = candidates;
  if (!first) throw unclear(root.place, 'it has no <cluster> and no route between two hosts.');
  const differs = (a: number, b: number): boolean => Math.abs(a - b) > 1e-6 * a;
  const other = candidates.find(
    (route) =>
      differs(route.bytesPerSecond, first.bytesPerSecond) || differs(route.latencySeconds, first.latencySeconds),
  );
  if (other)
    throw unclear(
      other.element.place,
      `this route differs from that at ${first.element.place}, and factors fit only one.`,
    );
  return { bytesPerSecond: first.bytesPerSecond, latencySeconds: first.latencySeconds };
}

function endsOf({ attributes }: XmlElement, from: string, to: string): string {
  return JSON.stringify([attributes.get(from), attributes.get(to)]);
}

/** Each host has a private link, and maybe a limiter. A backbone joins them all. */
function clusterUses(cluster: XmlElement): Use[] {
  const has = (name: string): boolean => (cluster.attributes.get(name) ?? '') !== '';
  const own = linkOf(cluster, { bandwidth: 'bw', latency: 'lat', policy: 'sharing_policy' }, 'SPLITDUPLEX');
  // SimGrid gives a flat cluster SHARED links for any policy but SPLITDUPLEX.
  if (own.policy !== 'SPLITDUPLEX') own.policy = 'SHARED';
  const links = [own, own];
  if (has('bb_bw') && !/^0[a-z]*$/i.test(cluster.attributes.get('bb_bw') ?? '')) {
    links.push(linkOf(cluster, { bandwidth: 'bb_bw', latency: 'bb_lat', policy: 'bb_sharing_policy' }, 'SHARED'));
  }
  if (has('limiter_link'))
    links.push(linkOf(cluster, { bandwidth: 'limiter_link', latency: '', policy: '' }, 'SHARED'));
  return links.map((link) => ({ link, forward: 1, back: 1 }));
}

function routeUses(
  route: XmlElement,
  reverse: XmlElement | undefined,
  links: Map<string | undefined, XmlElement>,
): Use[] {
  const idsOf = ({ children }: XmlElement): (string | undefined)[] =>
    children.filter(({ name }) => name === 'link_ctn').map(({ attributes }) => attributes.get('id'));
  const [forward, back] = [idsOf(route), idsOf(reverse ?? route)];
  if (forward.length === 0) throw badFile(route.place, 'this route has no links.', 'Add a <link_ctn> to it.');
  return [...new Set(forward)].map((id) => {
    const element = links.get(id);
    if (!element) throw badFile(route.place, `the link ${quote(id ?? '')} is not defined.`, 'Correct its name.');
    const count = (ids: typeof forward): number => ids.filter((other) => other === id).length;
    const link = linkOf(element, { bandwidth: 'bandwidth', latency: 'latency', policy: 'sharing_policy' }, 'SHARED');
    return { link, forward: count(forward), back: count(back) };
  });
}

function combine(uses: Use[], crossTraffic: number): Route {
  // Only a shared link carries both directions on one capacity.
  const load = ({ link, forward, back }: Use): number => (link.policy === 'SHARED' ? forward + crossTraffic * back : 1);
  return {
    bytesPerSecond: uses.reduce((least, use) => Math.min(least, use.link.bytesPerSecond / load(use)), Infinity),
    latencySeconds: uses.reduce((sum, { link, forward }) => sum + forward * link.latencySeconds, 0),
  };
}

function linkOf(
  element: XmlElement,
  names: Record<'bandwidth' | 'latency' | 'policy', string>,
  defaultPolicy: string,
): Link {
  const { attributes } = element;
  const [bandwidth = '', latency = '0'] = [attributes.get(names.bandwidth), attributes.get(names.latency)];
  const [bytesPerSecond = 0, latencySeconds = -1] = [parseBandwidth(bandwidth), parseSeconds(latency)];
  if (bytesPerSecond <= 0)
    throw badFile(
      element.place,
      `${quote(bandwidth)} is not a bandwidth.`,
      `Write ${names.bandwidth}="125MBps" or the like.`,
    );
  if (latencySeconds < 0)
    throw badFile(element.place, `${quote(latency)} is not a latency.`, `Write ${names.latency}="50us" or the like.`);
  return { bytesPerSecond, latencySeconds, policy: (attributes.get(names.policy) ?? defaultPolicy).toUpperCase() };
}

/** 1 if the platform's links of this bandwidth are shared, so that acknowledgements take some of it; else 0. */
function sharing(elements: XmlElement[], bytesPerSecond: number, warn: Warn): number {
  const kinds = [
    ['link', 'bandwidth', 'sharing_policy', 'SHARED'],
    ['backbone', 'bandwidth', 'sharing_policy', 'SHARED'],
    ['cluster', 'bw', 'sharing_policy', 'SPLITDUPLEX'],
    ['cluster', 'bb_bw', 'bb_sharing_policy', 'SHARED'],
  ] as const;
  const shared = elements.flatMap(({ name, attributes }) =>
    kinds
      .filter(
        ([tag, attribute]) =>
          tag === name && Math.abs((parseBandwidth(attributes.get(attribute) ?? '') ?? 0) / bytesPerSecond - 1) < 1e-6,
      )
      .map(([, , policy, fallback]) => (attributes.get(policy) ?? fallback).toUpperCase() === 'SHARED'),
  );
  if (new Set(shared).size === 1) return Number(at(shared, 0));
  warn({
    code: 'unknown-sharing',
    message:
      'The platform does not show whether the bottleneck is a SHARED link, so --bandwidth is taken as what a flow gets.',
    remedy: 'If it is SHARED, divide the bandwidth by 1.05: acknowledgements take the rest.',
  });
  return 0;
}
