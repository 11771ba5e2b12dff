import { PLAIN_PLATFORM, type Platform, type Route } from '../schema/platform.js';
import { formatSpeed } from '../settings/speed.js';
import { formatConfig, type Settings } from '../settings/syntax.js';

export function formatOutputXml(settings: Settings): string {
  return `<?xml version="1.0"?>\n${formatConfig(settings)}\n`;
}

/** One host for each rank, from the number of ranks on each node. */
export function hostsFor(layout: readonly number[]): string[] {
  return layout.flatMap((ranks, node) => Array<string>(ranks).fill(`node-${node}`));
}

export function formatHostfile(hosts: readonly string[]): string {
  return hosts.map((host) => `${host}\n`).join('');
}

/** Hosts on the route that the factors are relative to. Without settings, SimGrid's defaults apply. */
export function formatPlatform(
  { bytesPerSecond, latencySeconds }: Route,
  settings?: Settings,
  { flopsPerSecond, limiterBytesPerSecond, nodes = 2 }: Platform & { nodes?: number } = PLAIN_PLATFORM,
): string {
  const limiter = limiterBytesPerSecond === null ? '' : ` limiter_link="${limiterBytesPerSecond}Bps"`;
  return `<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
${settings ? formatConfig(settings) : ''}
<!-- The factors hold for these links only: for others, use "smpitune apply". A route crosses two links. -->
<cluster id="calibrated" prefix="node-" suffix="" radical="0-${nodes - 1}" speed="${formatSpeed(flopsPerSecond)}" bw="${bytesPerSecond}Bps" lat="${latencySeconds / 2}s"${limiter}/>
</platform>
`;
}
