import type { Command } from 'commander';
import type { ApplyOptions } from '../../tasks/apply.js';
import type { Context } from '../context.js';
import { examples, flopsFlag, jsonFlag, prefixFlag, routeFlags, toolFlags } from '../options.js';

export function defineApply(command: Command, { terminal }: Context): void {
  command.description('Put the settings into a copy of your platform, rescaled to its links');
  command
    .argument('<run>', 'a folder that calibrate or fit wrote')
    .argument('<platform>', 'your platform, XML or a compiled .so; it is never changed');
  command.requiredOption('-o, --output <file>', 'the new platform; for a .so, a file of flags');
  command.option(
    '--hosts <a,b>',
    'the pair to match (default: two compute nodes that lie as the measured pair did)',
    (text) => text.split(',').map((name) => name.trim()),
  );
  command.option('--compiled', 'write a .so: your XML platform under the compiled model');
  routeFlags(command, "the platform's");
  flopsFlag(command, "as the run was fitted, or the platform's");
  prefixFlag(command);
  toolFlags(command, 'smpirun');
  command.option('--force', 'replace the output if it exists');
  jsonFlag(command);
  examples(command, [
    'smpitune apply my-run cluster.xml -o calibrated.xml',
    'smpitune apply my-run fat-tree.xml -o calibrated.xml --hosts node-0,node-17',
    'smpitune apply my-run cluster.xml --compiled -o calibrated.so',
    'smpitune apply my-run platform.so -o flags.txt',
  ]);

  command.action(async (run: string, platform: string, flags: ApplyOptions) => {
    const [{ apply }, { viewApplied }] = await Promise.all([
      import('../../tasks/apply.js'),
      import('../views/applied.js'),
    ]);
    const result = await terminal.run((task) => apply(run, platform, { ...flags, ...task }));
    terminal.print(result, () => viewApplied(result));
  });
}
