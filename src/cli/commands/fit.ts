import type { Command } from 'commander';
import type { FitOptions } from '../../tasks/fit.js';
import type { Context } from '../context.js';
import { examples, flag, jsonFlag, modelFlags, onFlag, prefixFlag, verboseFlag } from '../options.js';
import type { ViewFlags } from '../views/result.js';

export function defineFit(command: Command, { terminal }: Context): void {
  command
    .description("Fit a recorded run, ours or the old tool's, or a benchmark's table. Needs no MPI")
    .argument('<run>', 'a folder, a zip, or the output of osu_latency, IMB or NetPIPE');
  flag(command, 'outputDir', '-o, --output <dir>', "where to write (default: the run's folder)");
  prefixFlag(command);
  command.option('--saturation <dir>', "add the old tool's load test");
  command.option('--same-host <run>', 'add a run or a ping-pong table from within one host');
  onFlag(command, "add benchmarks' logs of a job on so many hosts, with so many ranks on each");
  command.option('--mpi <name>', "a table's MPI: openmpi4, openmpi5 or mpich (default: mpich)");
  modelFlags(command);
  verboseFlag(command);
  jsonFlag(command);
  examples(command, [
    'smpitune fit my-run --outliers 0.05',
    'smpitune fit old-run -o refit --eager-threshold 65481 --detached-threshold 65481',
    'smpitune fit my-run --nodes 64 --cores 16',
    'smpitune fit job.zip',
    'smpitune fit pingpong.txt --same-host within.txt --mpi mpich --on 1x128 one/*.txt --on 2x128 two/*.txt',
    'smpitune fit osu_latency.txt --eager-threshold 16384 --detached-threshold 16384',
  ]);

  command.action(async (run: string, flags: FitOptions & ViewFlags) => {
    const [{ fit }, { viewResult }] = await Promise.all([import('../../tasks/fit.js'), import('../views/result.js')]);
    const result = await terminal.run((task) => fit(run, { ...flags, ...task }));
    terminal.print(result, () => viewResult(result, flags, (text) => terminal.spelled(text)));
  });
}
