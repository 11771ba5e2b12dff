import { secondHalf } from '../../base/layout.js';
import { at } from '../../base/lists.js';
import { groupsOf, resized } from '../../base/tree.js';
import { PLAIN_PLATFORM, type Platform, type Route, type Tree } from '../../base/schema/platform.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { measuredPlacement } from '../links/hardware.js';
import { formatSpeed } from '../settings/speed.js';
import { formatConfig, type Settings } from '../settings/syntax.js';

export function formatOutputXml(settings: Settings): string {
  return `<?xml version="1.0"?>\n${formatConfig(settings)}\n`;
}

export function nodeName(node: number): string {
  return `node-${node}`;
}

/** One host for each rank, from the number of ranks on each node. */
export function hostsFor(perHost: readonly number[]): string[] {
  return perHost.flatMap((ranks, node) => Array<string>(ranks).fill(nodeName(node)));
}

/** The host of each rank: as measured, or on a platform of another size, every core host by host. */
export function placementOf({ model, platform }: Pick<CalibrationResult, 'model' | 'platform'>): string[] {
  const { nodes, cores } = platform;
  return measuredPlacement(model, platform)?.map(nodeName) ?? hostsFor(Array<number>(nodes).fill(cores));
}

export function formatHostfile(hosts: readonly string[]): string {
  return hosts.map((host) => `${host}\n`).join('');
}

/** Hosts on the route that the factors are relative to. Without settings, SimGrid's defaults apply. */
export function formatPlatform(route: Route, settings?: Settings, platform = PLAIN_PLATFORM): string {
  return `<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
${settings ? formatConfig(settings) : ''}
<!-- The factors hold for these links only: for others, use "smpitune apply". A route crosses both hosts' links. -->
${formatHosts(route, platform)}
</platform>
`;
}

function formatHosts(route: Route, platform: Platform): string {
  const { nodes, backbone, tree } = platform;
  if (tree) return formatTree(tree, platform);
  const link = { ...route, latencySeconds: route.latencySeconds / 2 };
  if (!backbone?.duplex || nodes < 2) {
    const shared = backbone && !backbone.duplex ? ` bb_bw="${backbone.bytesPerSecond}Bps" bb_lat="0s"` : '';
    return formatCluster('calibrated', `0-${nodes - 1}`, link, platform, shared);
  }
  const half = secondHalf(nodes);
  return `<zone id="calibrated" routing="Full">
 ${formatCluster('first-half', `0-${half - 1}`, link, platform, ' router_id="first-switch"')}
 ${formatCluster('second-half', `${half}-${nodes - 1}`, link, platform, ' router_id="second-switch"')}
 <link id="backbone" bandwidth="${backbone.bytesPerSecond}Bps" latency="0s" sharing_policy="SPLITDUPLEX"/>
 <zoneRoute src="first-half" dst="second-half" gw_src="first-switch" gw_dst="second-switch">
  <link_ctn id="backbone" direction="UP"/>
 </zoneRoute>
</zone>`;
}

/** Each switch is a zone with a router. A leaf's zone also has its hosts. */
function formatTree(tree: Tree, platform: Platform): string {
  const levels = resized(tree.levels, platform.nodes);
  const nameOf = (level: number, host: number): string =>
    level === levels.length ? 'top' : `${level === 0 ? 'leaf' : `level${level + 1}`}-${at(at(levels, level), host)}`;
  const bare = (name: string): string => `<zone id="${name}" routing="Full"><router id="${name}-switch"/></zone>`;
  const switches = levels.flatMap((numbers, level) =>
    groupsOf(numbers).map((hosts) => {
      const [name, above, uplink] = [
        nameOf(level, at(hosts, 0)),
        nameOf(level + 1, at(hosts, 0)),
        at(tree.uplinks, level),
      ];
      const rate = uplink.bytesPerSecond ?? 2 * hosts.length * tree.hostLink.bytesPerSecond;
      return {
        zone:
          level > 0
            ? bare(name)
            : formatCluster(name, hosts.join(), tree.hostLink, platform, ` router_id="${name}-switch"`),
        link: `<link id="${name}-uplink" bandwidth="${rate}Bps" latency="${uplink.latencySeconds}s" sharing_policy="SPLITDUPLEX"/>`,
        route: `<zoneRoute src="${name}" dst="${above}" gw_src="${name}-switch" gw_dst="${above}-switch"><link_ctn id="${name}-uplink" direction="UP"/></zoneRoute>`,
      };
    }),
  );
  const parts = (['zone', 'link', 'route'] as const).flatMap((part) => switches.map((some) => some[part]));
  return `<zone id="calibrated" routing="DijkstraCache">\n ${[bare('top'), ...parts].join('\n ')}\n</zone>`;
}

/** Empty for none. */
export function limiterAttribute(bytesPerSecond: number | null): string {
  return bytesPerSecond === null ? '' : `limiter_link="${bytesPerSecond}Bps"`;
}

function formatCluster(id: string, radical: string, link: Route, platform: Platform, more: string): string {
  const { flopsPerSecond, cores, limiterBytesPerSecond: limiter, loopback } = platform;
  const attributes = [
    `id="${id}" prefix="node-" suffix="" radical="${radical}" speed="${formatSpeed(flopsPerSecond)}"`,
    cores > 1 && `core="${cores}"`,
    `bw="${link.bytesPerSecond}Bps" lat="${link.latencySeconds}s"`,
    limiterAttribute(limiter),
    loopback && `loopback_bw="${loopback.bytesPerSecond}Bps" loopback_lat="${loopback.latencySeconds}s"`,
  ];
  return `<cluster ${attributes.filter(Boolean).join(' ')}${more}/>`;
}
