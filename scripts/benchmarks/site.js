// The set-ups that programs are recorded on.
import { join } from 'node:path';
import { json } from '../../test/helpers/cli.js';

/** Each makes its hosts, and gives the launcher's arguments. */
const SET_UPS = {
  'shared memory': null,
  TCP: (hosts) => hosts.openMpi,
  'slow link': (hosts) => (hosts.control('shape', '400mbit', '2k'), hosts.openMpi),
  'four hosts': (hosts) => hosts.grow('50mbit'),
  'within a host': (hosts) => ranksOn(hosts, 2, 'node-a:2'),
};

/** For the set-up whose programs use only a part of what is calibrated. */
const CALIBRATED = { 'within a host': (hosts) => ranksOn(hosts, 4, 'node-a:2,node-b:2') };

function ranksOn(hosts, ranks, slots) {
  return ['--', '-np', ranks, '--host', slots, ...hosts.reach, '--mca', 'mpi_yield_when_idle', 1];
}

export const SITES = Object.keys(SET_UPS);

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
      calibratedArgs: CALIBRATED[name]?.(hosts) ?? launcherArgs,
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

  calibrate(run = this.run, ...flags) {
    const scope = this.calibratedArgs[2] > 2 ? '--cluster' : '--auto-breakpoints';
    return json(['calibrate', scope, '--force', '-d', run, ...flags, ...this.calibratedArgs], this.options);
  }

  record(name, program) {
    return json(['record', '--force', '-o', name, ...this.launcherArgs, '--', ...program], this.options);
  }
}
