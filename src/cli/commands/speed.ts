import type { Command } from 'commander';
import type { SpeedOptions } from '../../tasks/speed.js';
import type { Context } from '../context.js';
import { examples, jsonFlag } from '../options.js';

export function defineSpeed(command: Command, { terminal }: Context): void {
  command.description('Measure this machine, and print the flag for simulating on it');
  command.option('--probe-dir <dir>', 'where to build the kernel');
  jsonFlag(command);
  examples(command, ['smpitune speed', 'smpirun $(smpitune speed) -platform my-run/calibration_platform.xml ...']);

  command.action(async (flags: SpeedOptions) => {
    const { speed } = await import('../../tasks/speed.js');
    const result = await terminal.run((task) => speed({ ...flags, ...task }));
    terminal.print(result, () => result.flag);
  });
}
