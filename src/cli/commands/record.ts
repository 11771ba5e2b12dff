import type { Command } from 'commander';
import { parseBytes } from '../../base/units.js';
import type { RecordOptions } from '../../tasks/record.js';
import type { Context } from '../context.js';
import { examples, flag, jsonFlag, parser, toolFlags } from '../options.js';

export function defineRecord(command: Command, context: Context): void {
  command
    .description('Run your MPI program, unchanged, and record its calls for replay')
    .usage('-o DIR [options] -- LAUNCHER-ARGS -- PROGRAM [ARGS]');
  flag(command, 'outputDir', '-o, --output <dir>', "the recording's folder; every node must see it");
  flag(
    command,
    'maxBytes',
    '--max-size <size>',
    "where a rank's recording stops (default: 1GiB)",
    parser(parseBytes, 'a size, such as 4GiB'),
  );
  command.option('--force', 'replace an earlier recording');
  toolFlags(command, 'mpirun');
  jsonFlag(command);
  examples(command, [
    'smpitune record -o recording -- -np 4 --hostfile hosts -- ./program args',
    'smpitune record -o recording --launcher srun --mpicc mpicc -- -n 4 -- python3 script.py',
  ]);

  command.action(async (flags: RecordOptions) => {
    const { terminal, launcherArgs: words } = context;
    const [{ record }, { viewRecorded }] = await Promise.all([
      import('../../tasks/record.js'),
      import('../views/replayed.js'),
    ]);
    const end = words.includes('--') ? words.indexOf('--') : words.length;
    const options = {
      ...flags,
      launcherArgs: words.slice(0, end),
      stdio: terminal.json ? 'stderr' : 'inherit',
    } as const;
    const result = await terminal.run((task) => record(words.slice(end + 1), { ...options, ...task }), {
      spins: false,
      readsFirst: false,
    });
    // Standard output is the program's.
    if (terminal.json) terminal.print(result, String);
    else terminal.note(viewRecorded(result, flags.outputDir));
    process.exitCode = result.exitCode;
  });
}
