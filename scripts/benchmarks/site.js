// The set-ups that programs are recorded on.
import { join } from 'node:path';
import { json } from '../../test/helpers/cli.js';

/** Each makes its hosts, and gives the launcher's arguments. */
const SET_UPS = {
  'shared memory': null,
  TCP: (hosts) => hosts.openMpi,
  'slow link': (hosts) => (hosts.control('shape', '400mbit', '2k'), hosts.openMpi),
  'four hosts': (hosts) => hosts.grow('50mbit'),
};

export const PAIR_SITES = ['shared memory', 'TCP', 'slow link'];

export class Site {
  /** Undefined if its hosts cannot be made. */
  static open(bench, name, folder = bench.folder()) {
    const hosts = SET_UPS[name] && bench.hosts();
    if (hosts === undefined) return undefined;
    const launcherArgs = SET_UPS[name]?.(hosts) ?? ['--', '-np', 2];
    const options = { ...hosts?.onA(), cwd: folder };
    return Object.assign(new Site(), {
      name,
      folder,
      run: join(folder, 'run'),
      launcherArgs,
      ranks: launcherArgs[2],
      options,
    });
  }

  /** What starts a program here, with no recorder. */
  get mpirun() {
    return [...(this.options.prefix ?? []), 'mpirun.openmpi', '--allow-run-as-root', ...this.launcherArgs.slice(1)].map(
      String,
    );
  }

  calibrate() {
    const scope = this.ranks > 2 ? '--cluster' : '--auto-breakpoints';
    return json(['calibrate', scope, '--force', '-d', this.run, ...this.launcherArgs], this.options);
  }

  record(name, program) {
    return json(['record', '--force', '-o', name, ...this.launcherArgs, '--', ...program], this.options);
  }
}
