import type { Command } from 'commander';
import type { SpeedOptions } from '../../tasks/speed.js';
import type { Context } from '../context.js';
import { examples, jsonFlag } from '../options.js';

export function defineSpeed(command: Command, { terminal }: Context): void {
  command.description('Measure this machine, and print the flag for simulating on it');
  command.option('--threshold', "also print smpi/cpu-threshold, for this machine's timer");
  command.option('--probe-dir <dir>', 'where to build the kernel');
  jsonFlag(command);
  examples(command, [
    'smpitune speed',
    'smpirun $(smpitune speed --threshold) -platform my-run/calibration_platform.xml ...',
  ]);

  command.action(async ({ threshold, ...flags }: SpeedOptions & { threshold?: boolean }) => {
    const { speed } = await import('../../tasks/speed.js');
    const result = await terminal.run((task) => speed({ ...flags, ...task }));
    if (!threshold) terminal.note(`--threshold adds the flag for this machine's timer, ${result.thresholdFlag}.`);
    terminal.print(result, () => (threshold ? `${result.flag} ${result.thresholdFlag}` : result.flag));
  });
}
