import type { Command } from 'commander';
import { formatBandwidth, formatSeconds } from '../../base/format.js';
import type { ApplyOptions } from '../../tasks/apply.js';
import type { Context } from '../context.js';
import { examples, jsonFlag, prefixFlag, routeFlags } from '../options.js';

export function defineApply(command: Command, { terminal }: Context): void {
  command.description('Put the settings into a copy of your platform, rescaled to its links');
  command
    .argument('<run>', 'a folder that calibrate or fit wrote')
    .argument('<platform>', 'your platform; it is never changed');
  command.requiredOption('-o, --output <xml>', 'the new platform');
  routeFlags(command, "the platform's");
  prefixFlag(command);
  command.option('--force', 'replace the output if it exists');
  jsonFlag(command);
  examples(command, [
    'smpitune apply my-run cluster.xml -o calibrated.xml',
    'smpitune apply my-run fat-tree.xml -o calibrated.xml --bandwidth 100Gbps --latency 2us',
  ]);

  command.action(async (run: string, platform: string, flags: ApplyOptions) => {
    const { apply } = await import('../../tasks/apply.js');
    const result = await terminal.run((task) => apply(run, platform, { ...flags, ...task }));
    const { output, route, replaced } = result;
    terminal.print(result, () =>
      [
        `Wrote ${output}, with the factors scaled to a route that gives ${formatBandwidth(route.bytesPerSecond)} and ${formatSeconds(route.latencySeconds)}.`,
        ...(replaced.length > 0 ? [`Replaced: ${replaced.join(', ')}`] : []),
      ].join('\n'),
    );
  });
}
