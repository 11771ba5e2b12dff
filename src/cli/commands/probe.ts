import type { Command } from 'commander';
import type { LaunchOptions } from '../../mpi/launch/options.js';
import type { Context } from '../context.js';
import { examples, jsonFlag, launchFlags, size } from '../options.js';
import { formatTable } from '../views/table.js';

export function defineProbe(command: Command, context: Context): void {
  command
    .description('Say whether each size is sent eager, detached or by rendezvous ("blocking")')
    .usage('[options] SIZE... [--] LAUNCHER-ARGS');
  command.argument('<size...>', 'in bytes, or with a unit', (text, earlier: number[] | undefined) => [
    ...(earlier ?? []),
    size(text),
  ]);
  launchFlags(command);
  jsonFlag(command);
  examples(command, ['smpitune probe 4040 4041 1MiB -- -np 2 --hostfile hosts']);

  command.action(async (sizes: number[], flags: LaunchOptions) => {
    const { terminal, launcherArgs } = context;
    const { openProber } = await import('../../tasks/open-prober.js');
    const result = await terminal.run(
      async (task) => {
        const prober = await openProber({ ...flags, ...task, launcherArgs });
        try {
          const answers = await Promise.all(
            sizes.map(async (sizeBytes) => ({
              sizeBytes,
              protocol: await prober.classify(sizeBytes),
              isendProtocol: await prober.classify(sizeBytes, 'isend'),
            })),
          );
          return {
            format: 1,
            sizes: answers,
            hosts: prober.hosts,
            mpiVersion: prober.mpiVersion,
            warnings: prober.warnings,
          };
        } finally {
          await prober.close();
        }
      },
      { readsFirst: false },
    );
    terminal.print(result, () =>
      formatTable(
        result.sizes.map(({ sizeBytes, protocol, isendProtocol }) => [
          String(sizeBytes),
          protocol,
          isendProtocol === protocol ? '' : `with MPI_Isend: ${isendProtocol}`,
        ]),
      ),
    );
  });
}
