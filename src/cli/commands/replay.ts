import type { Command } from 'commander';
import type { ReplayOptions } from '../../tasks/replay.js';
import type { Context } from '../context.js';
import { examples, EXIT_DIFFERENT, jsonFlag, prefixFlag, tolerance, toolFlags, xmlFlag } from '../options.js';

export function defineReplay(command: Command, { terminal }: Context): void {
  command.description('Repeat a recorded program in SimGrid, and say how far off that is. Needs no MPI');
  command
    .argument('<recording>', 'a folder that record wrote')
    .argument('[run]', 'a folder that calibrate or fit wrote');
  command.option('--platform <file>', 'in place of a run: any platform, XML or a compiled .so');
  command.option('--hostfile <file>', 'with --platform: where the ranks go (default: as recorded)');
  command.option('--tolerance <share>', 'exit with 3 if the times are further apart', tolerance);
  command.option('-o, --output <html>', 'write a page with plots');
  command.option(
    '--what-if <change>',
    'also replay with a change: ideal, or factors such as latency=2,bandwidth=0.5,speed=2 (repeatable)',
    (change: string, earlier?: string[]) => [...(earlier ?? []), change],
  );
  command.option('--trace <json>', 'write the real and the simulated timeline, for Perfetto');
  command.option('--force', 'replace the page or the trace if it exists');
  xmlFlag(command);
  prefixFlag(command);
  toolFlags(command, 'smpirun');
  jsonFlag(command);
  examples(command, [
    'smpitune replay recording my-run -o replay.html',
    'smpitune replay recording my-run --what-if latency=2 --what-if ideal',
    'smpitune replay recording my-run --tolerance 10%',
    'smpitune replay recording --platform other.xml --hostfile other-hosts',
  ]);

  command.action(async (recording: string, run: string | undefined, flags: ReplayOptions) => {
    const [{ replay }, { viewReplayed }] = await Promise.all([
      import('../../tasks/replay.js'),
      import('../views/replayed.js'),
    ]);
    // Its warnings are advice on the gap, so they are shown after it.
    const result = await terminal.run(({ signal, onProgress }) =>
      replay(recording, run, {
        ...flags,
        signal,
        onProgress: (event) => {
          if (event.type !== 'warning') onProgress?.(event);
        },
      }),
    );
    terminal.print(result, () => viewReplayed(result));
    if (result.differs) process.exitCode = EXIT_DIFFERENT;
  });
}
