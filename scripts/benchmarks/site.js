// A calibrated set-up, on which a C program runs both really and in SimGrid.
import { join } from 'node:path';
import { execa } from 'execa';
import { median } from 'simple-statistics';
import { json } from '../../test/helpers/cli.js';

const RUNS = 5;

export class Site {
  /** `hosts` is undefined for shared memory. */
  static async calibrate(bench, name, hosts) {
    const [folder, launcherArgs] = [bench.folder(), hosts?.openMpi ?? ['--', '-np', 2]];
    const result = await json(['calibrate', '--auto-breakpoints', '-d', folder, ...launcherArgs], hosts?.onA());
    const mpirun = [...(hosts?.onA().prefix ?? []), 'mpirun.openmpi', '--allow-run-as-root', ...launcherArgs.slice(1)];
    return Object.assign(new Site(), { name, folder, result, mpirun });
  }

  async build(name, args) {
    const [real, simulated] = [join(this.folder, name), join(this.folder, `${name}-simulated`)];
    await execa('mpicc.openmpi', ['-O2', ...args, '-o', real]);
    await execa('smpicc', ['-O2', ...args, '-o', simulated]);
    return { real, simulated };
  }

  /** `read` turns an output into a list of times. Gives simulated over real for each, as medians of runs in turns. */
  async both(program, args, read, flags = []) {
    const files = ['-platform', 'calibration_platform.xml', '-hostfile', 'calibration_hostfile'];
    const commands = [
      [...this.mpirun, program.real, ...args],
      ['smpirun', '-np', 2, ...files, ...flags, program.simulated, ...args],
    ];
    const runs = [[], []];
    for (let run = 0; run < RUNS; run++) {
      for (const [index, [file, ...rest]] of commands.entries()) {
        // A benchmark may end with an error because it dislikes its own timings.
        const { stdout } = await execa(file, rest.map(String), { cwd: this.folder, stdin: 'ignore', reject: false });
        runs[index].push(read(stdout));
      }
    }
    const [real, simulated] = runs.map((some) => some[0].map((_, index) => median(some.map((times) => times[index]))));
    if (real.length === 0 || real.length !== simulated.length) throw new Error(`${program.real} gave no times`);
    return real.map((time, index) => simulated[index] / time);
  }
}
