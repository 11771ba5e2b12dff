import { fstatSync } from 'node:fs';
import type { Command } from 'commander';
import { badOption } from '../../base/errors.js';
import type { ProgramSpeedOptions } from '../../tasks/program-speed.js';
import type { SpeedResult } from '../../tasks/speed.js';
import type { Context } from '../context.js';
import { examples, jsonFlag, prefixFlag, toolFlags, xmlFlag } from '../options.js';

type Flags = ProgramSpeedOptions & { threshold?: boolean };

export function defineSpeed(command: Command, context: Context): void {
  command
    .description('Measure this machine, on a kernel or on your program, and print the flag for simulating on it')
    .usage('[options] [RECORDING RUN -- PROGRAM [ARGS]]')
    .argument('[recording]', 'a folder that record wrote; PROGRAM is the smpicc build of what it recorded')
    .argument('[run]', 'a folder that calibrate or fit wrote');
  command.option('--threshold', "also print smpi/cpu-threshold, for this machine's timer");
  prefixFlag(command);
  xmlFlag(command);
  toolFlags(command, 'smpirun');
  jsonFlag(command);
  examples(command, [
    'smpitune speed',
    'smpitune speed recording my-run -- ./program-smpi args',
    'smpirun $(smpitune speed --threshold) -platform my-run/calibration_platform.xml ...',
  ]);

  command.action(async (recording: string | undefined, run: string | undefined, { threshold, ...flags }: Flags) => {
    const { terminal, launcherArgs: program } = context;
    const result =
      recording === undefined && program.length === 0
        ? await onKernel(context, flags)
        : await onProgram(context, [recording, run], flags);
    if (!threshold) terminal.note(`--threshold adds the flag for this machine's timer, ${result.thresholdFlag}.`);
    terminal.print(result, () => (threshold ? `${result.flag} ${result.thresholdFlag}` : result.flag));
  });
}

async function onKernel({ terminal }: Context, flags: Flags): Promise<SpeedResult> {
  const { speed } = await import('../../tasks/speed.js');
  return terminal.run((task) => speed({ ...flags, ...task }));
}

async function onProgram(
  { terminal, launcherArgs: program }: Context,
  [recording, run]: (string | undefined)[],
  flags: Flags,
): Promise<SpeedResult> {
  if (recording === undefined || run === undefined)
    throw badOption(
      'Timing a program needs its recording and a run.',
      'Give both, as in smpitune speed recording my-run -- ./program-smpi args.',
    );
  const [{ programSpeed }, { describeComputing }] = await Promise.all([
    import('../../tasks/program-speed.js'),
    import('../../report/wording/computing.js'),
  ]);
  // Only a file can be read anew for each simulation.
  const input = fstatSync(0).isFile() ? `/proc/${process.pid}/fd/0` : undefined;
  const result = await terminal.run((task) => programSpeed(recording, run, program, { ...flags, ...task, input }));
  terminal.note(describeComputing(result));
  return result;
}
