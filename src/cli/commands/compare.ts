import type { Command } from 'commander';
import type { CompareOptions } from '../../tasks/compare.js';
import type { Context } from '../context.js';
import { examples, EXIT_CANNOT_TELL, EXIT_DIFFERENT, jsonFlag, prefixFlag, tolerance } from '../options.js';

export function defineCompare(command: Command, { terminal }: Context): void {
  command.description('Say what changed between two runs. Exits with 3 if they differ, and 4 if it cannot tell');
  command.argument('<a>', 'a run, or a saved output of find-breakpoints --json').argument('<b>', 'another');
  command.option(
    '--tolerance <share>',
    "the change in time to accept on top of the runs' noise (default: 10%)",
    tolerance,
  );
  prefixFlag(command);
  jsonFlag(command);
  examples(command, ['smpitune compare last-week today --tolerance 5%', 'smpitune compare before.json after.json']);

  command.action(async (a: string, b: string, flags: CompareOptions) => {
    const [{ compare }, { viewComparison }] = await Promise.all([
      import('../../tasks/compare.js'),
      import('../views/comparison.js'),
    ]);
    const result = await terminal.run((task) => compare(a, b, { ...flags, ...task }));
    terminal.print(result, () => viewComparison(result));
    if (result.differs) process.exitCode = EXIT_DIFFERENT;
    if (result.answer === 'cannot-tell') process.exitCode = EXIT_CANNOT_TELL;
  });
}
