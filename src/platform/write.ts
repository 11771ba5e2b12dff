import type { Route } from '../schema/result.js';
import { formatConfig, type Settings } from '../settings/syntax.js';

export const HOSTFILE = 'node-0\nnode-1\n';

export function formatOutputXml(settings: Settings): string {
  return `<?xml version="1.0"?>\n${formatConfig(settings)}\n`;
}

/** Two hosts on the route that the factors are relative to. Without settings, SimGrid's defaults apply. */
export function formatPlatform({ bytesPerSecond, latencySeconds }: Route, settings?: Settings): string {
  return `<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
${settings ? formatConfig(settings) : ''}
<!-- The factors hold for these links only: for others, use "smpitune apply".
     A route crosses two links. Widen the radical for more hosts. The speed is not calibrated. -->
<cluster id="calibrated" prefix="node-" suffix="" radical="0-1" speed="1Gf" bw="${bytesPerSecond}Bps" lat="${latencySeconds / 2}s"/>
</platform>
`;
}
