import type { Command } from 'commander';
import type { ValidateOptions } from '../../tasks/validate.js';
import type { Context } from '../context.js';
import { examples, jsonFlag, onFlag, prefixFlag, toolFlags, verboseFlag, xmlFlag } from '../options.js';
import type { ViewFlags } from '../views/result.js';

export function defineValidate(command: Command, { terminal }: Context): void {
  command
    .description('Replay a run in SimGrid and print the error')
    .argument('<run>', 'a folder that calibrate or fit wrote');
  onFlag(command, "score the platform on benchmarks' logs of such a job");
  xmlFlag(command);
  prefixFlag(command);
  toolFlags(command, 'smpirun');
  verboseFlag(command);
  jsonFlag(command);
  examples(command, [
    'smpitune validate my-run',
    'smpitune validate my-run --on 8x128 logs/*.txt',
    'smpitune validate my-run --launcher /opt/simgrid/bin/smpirun',
  ]);

  command.action(async (run: string, flags: ValidateOptions & ViewFlags) => {
    const [{ validate }, { protocolsAsExpected }, { viewValidation }] = await Promise.all([
      import('../../tasks/validate.js'),
      import('../../check/protocols.js'),
      import('../views/result.js'),
    ]);
    const result = await terminal.run((task) => validate(run, { ...flags, ...task }));
    terminal.print(result, () => viewValidation(result.validation, flags));
    if (!protocolsAsExpected(result.validation)) process.exitCode = 1;
  });
}
