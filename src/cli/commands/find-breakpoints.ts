import { Option, type Command } from 'commander';
import { badOption } from '../../base/errors.js';
import type { FindBreakpointsOptions } from '../../tasks/find-breakpoints.js';
import type { Context } from '../context.js';
import { examples, flag, jsonFlag, launchFlags, size } from '../options.js';

const FORMATS = ['text', 'json', 'xml', 'cfg', 'legacy'] as const;

export function defineFindBreakpoints(command: Command, context: Context): void {
  command
    .description('Find the two message sizes at which the MPI changes protocol')
    .usage('[options] [--] LAUNCHER-ARGS');
  flag(command, 'maxBytes', '-M, --max-size <size>', 'the largest size to search (default: 16MiB)', size, [
    '--max_size',
  ]);
  command.addOption(new Option('--format <format>', 'how to print the thresholds').choices(FORMATS));
  launchFlags(command);
  jsonFlag(command);
  examples(command, [
    'find-breakpoints -- -np 2 --hostfile hosts',
    'find-breakpoints --launcher srun --format cfg -- -N 2 --mpi=pmi2',
    'find-breakpoints --json > before.json',
  ]);

  command.action(async ({ format, ...flags }: FindBreakpointsOptions & { format?: (typeof FORMATS)[number] }) => {
    const { terminal, launcherArgs } = context;
    if (terminal.json && format !== undefined && format !== 'json') {
      throw badOption(`--json and --format ${format} ask for different outputs.`, 'Give only one of them.');
    }
    terminal.json ||= format === 'json';
    const [{ findBreakpoints }, { viewBreakpoints }, { describeIsendOnXml }] = await Promise.all([
      import('../../tasks/find-breakpoints.js'),
      import('../views/breakpoints.js'),
      import('../../measure/search/warnings.js'),
    ]);
    const result = await terminal.run((task) => findBreakpoints({ ...flags, ...task, launcherArgs }), {
      readsFirst: false,
    });
    // These forms have room for MPI_Send's thresholds alone.
    const lost = !terminal.json && format !== undefined && format !== 'text' && describeIsendOnXml(result);
    if (lost) terminal.note(lost);
    terminal.print(result, () => viewBreakpoints(result, format));
  });
}
