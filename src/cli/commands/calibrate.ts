import type { Command } from 'commander';
import type { CalibrateOptions } from '../../tasks/calibrate/options.js';
import type { Context } from '../context.js';
import {
  examples,
  flag,
  jsonFlag,
  launchFlags,
  modelFlags,
  prefixFlag,
  seconds,
  size,
  verboseFlag,
  whole,
} from '../options.js';
import type { ViewFlags } from '../views/result.js';

export function defineCalibrate(command: Command, context: Context): void {
  command.description('Search, measure, fit, validate and report').usage('[options] [--] LAUNCHER-ARGS');
  flag(command, 'dir', '-d, --dir-name <dir>', "the run's folder (default: named after the time)", undefined, [
    '--dir_name',
  ]);
  prefixFlag(command, "the start of the files' names (default: calibration)");
  flag(command, 'minBytes', '-m, --min-size <size>', 'the smallest size (default: 0)', size, ['--min_size']);
  flag(command, 'maxBytes', '-M, --max-size <size>', 'the largest size (default: 64MiB)', size, ['--max_size']);
  flag(command, 'iterations', '-n, --nb-runs <n>', 'bursts of 10 calls for each size (default: 16)', whole, [
    '--nb_runs',
  ]);
  flag(command, 'sizeFile', '-s, --size-file <file>', 'one size, or one Op,size, a line', undefined, ['--sizeFile']);
  flag(command, 'budgetSeconds', '--budget <s>', 'the time for measuring (default: 30)', seconds);
  command.option('--cluster', 'use every rank: within a host, saturation, collectives; triples the default budget');
  command.option('--quick', 'sizes up to 4MiB, with a budget of 4 s');
  command.option('--seed <n>', 'decides the sizes and their order', whole);
  command.option('--dry-run', 'search and show the plan; measure and write nothing');
  command.option('--resume', 'finish the run in the folder given with -d');
  modelFlags(command);
  launchFlags(command);
  verboseFlag(command);
  jsonFlag(command);
  examples(command, [
    'calibrate --auto-breakpoints -- -np 2 --hostfile hosts',
    'calibrate --cluster -- -np 16 --hostfile hosts',
    'calibrate --quick -d first-try',
    'calibrate -M 1GB --budget 600 --bandwidth 100Gbps --launcher srun -- -N 2',
    'calibrate --resume -d first-try',
  ]);

  command.action(async (flags: CalibrateOptions & ViewFlags & { dryRun?: boolean }) => {
    const { terminal, launcherArgs } = context;
    const { viewPlan, viewResult } = await import('../views/result.js');
    if (flags.dryRun) {
      const { dryRun } = await import('../../tasks/calibrate/dry-run.js');
      const plan = await terminal.run((task) => dryRun({ ...flags, ...task, launcherArgs }));
      terminal.print(plan, () => viewPlan(plan));
    } else {
      const { calibrate } = await import('../../tasks/calibrate.js');
      const result = await terminal.run((task) => calibrate({ ...flags, ...task, launcherArgs }));
      terminal.print(result, () => viewResult(result, flags, (text) => terminal.spelled(text)));
    }
  });
}
