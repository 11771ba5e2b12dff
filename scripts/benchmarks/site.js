// The set-ups that programs are recorded on.
import { join } from 'node:path';
import { sum } from 'simple-statistics';
import { json } from '../../test/helpers/cli.js';
import { condaMpi } from '../../test/helpers/conda.js';
import { CAN_MAKE_HOSTS, onSlowCluster } from '../../test/helpers/two-hosts.js';

/** Each makes its hosts, and gives the launcher's arguments. */
const SET_UPS = {
  'shared memory': null,
  TCP: (hosts) => hosts.openMpi,
  'slow link': (hosts) => (hosts.control('shape', '400mbit', '2k'), hosts.openMpi),
  'within a host': (hosts) => ranksOn(hosts, 2, 'node-a:2'),
};

/** For the set-up whose programs use only a part of what is calibrated. */
const CALIBRATED = { 'within a host': (hosts) => ranksOn(hosts, 4, 'node-a:2,node-b:2') };

function ranksOn(hosts, ranks, slots) {
  return ['--', '-np', ranks, '--host', slots, ...hosts.reach, '--mca', 'mpi_yield_when_idle', 1];
}

export const SITES = Object.keys(SET_UPS);

export const PAIR_SITES = ['shared memory', 'TCP', 'slow link'];

/** By Open MPI's numbers: none of them is its default on 8 ranks. */
const FORCED = {
  OMPI_MCA_coll_tuned_use_dynamic_rules: '1',
  ...Object.fromEntries(
    Object.entries({ bcast: 3, allreduce: 4, allgather: 4, alltoall: 2, scatter: 1, barrier: 1 }).map(
      ([name, number]) => [`OMPI_MCA_coll_tuned_${name}_algorithm`, String(number)],
    ),
  ),
};

/** Clusters in slow motion: the hosts of each leaf, the ranks of each host, Mbit/s, and the microseconds of a switch. */
const LINKS = { rate: 25, latency: 1000 };
export const CLUSTERS = {
  '8 hosts': { hosts: [8], ranks: 1, ...LINKS },
  'three leaves': { hosts: [4, 2, 2], ranks: 1, ...LINKS, uplink: 50, shuffle: 5 },
  '4 hosts of 2': { hosts: [4], ranks: 2, ...LINKS },
  '16 hosts': { hosts: [16], ranks: 1, ...LINKS },
  '12 hosts': { hosts: [12], ranks: 1, ...LINKS },
  'forced algorithms': { hosts: [8], ranks: 1, ...LINKS, env: FORCED },
  'Open MPI 5': { hosts: [4], ranks: 2, ...LINKS, mpi: 'openmpi' },
  'half the network': { hosts: [8], ranks: 1, rate: LINKS.rate / 2, latency: 2 * LINKS.latency },
};

export class Site {
  /** Undefined if its hosts cannot be made. */
  static open(bench, name, folder = bench.folder()) {
    const place = { name, folder, run: join(folder, 'run') };
    const cluster = CLUSTERS[name];
    if (cluster && !CAN_MAKE_HOSTS) return bench.skip('a cluster in slow motion needs root');
    if (cluster) {
      const ranks = cluster.ranks * sum(cluster.hosts);
      const { env, mpi, ...shape } = cluster;
      const prefix = [...onSlowCluster(shape).prefix, ...(mpi ? condaMpi(mpi).options.prefix : [])];
      const [launcherArgs, options] = [['--', '-np', ranks], { prefix, env, cwd: folder }];
      return Object.assign(new Site(), {
        ...place,
        cluster,
        launcherArgs,
        calibratedArgs: launcherArgs,
        ranks,
        options,
      });
    }
    const hosts = SET_UPS[name] && bench.hosts();
    if (hosts === undefined) return undefined;
    const launcherArgs = SET_UPS[name]?.(hosts) ?? ['--', '-np', 2];
    const options = { ...hosts?.onA(), cwd: folder };
    return Object.assign(new Site(), {
      ...place,
      launcherArgs,
      calibratedArgs: CALIBRATED[name]?.(hosts) ?? launcherArgs,
      ranks: launcherArgs[2],
      options,
    });
  }

  /** What starts a program here, with no recorder. */
  get mpirun() {
    const launcher = this.cluster?.mpi ? 'mpirun' : 'mpirun.openmpi';
    return [...(this.options.prefix ?? []), launcher, '--allow-run-as-root', ...this.launcherArgs.slice(1)].map(String);
  }

  calibrate(run = this.run, ...flags) {
    const scope = this.calibratedArgs[2] > 2 ? '--cluster' : '--auto-breakpoints';
    return json(['calibrate', scope, '--force', '-d', run, ...flags, ...this.calibratedArgs], this.options);
  }

  record(name, program) {
    return json(['record', '--force', '-o', name, ...this.launcherArgs, '--', ...program], this.options);
  }
}
