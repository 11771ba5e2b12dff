import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { ROOT } from './cli.js';
import { AGENT_FLAG } from './open-mpi.js';

/** Network namespaces need root. Elsewhere these tests show as skipped; in CI they must run. */
export const CAN_MAKE_HOSTS = process.getuid() === 0 || Boolean(process.env.CI);

export function makeHosts() {
  const folder = mkdtempSync(join(tmpdir(), 'smpitune-hosts-'));
  const tool = join(ROOT, 'scripts/two-hosts');
  const control = (action, ...args) => execaSync(tool, [action, folder, ...args]).stdout;
  const [hostfile, agent] = [join(folder, 'hosts'), join(folder, 'agent')];
  const reach = [...AGENT_FLAG, agent, '--bind-to', 'none'];
  control('up');
  return {
    folder,
    control,
    hostfile,
    agent,
    reach,
    /** Options for the helpers in cli.js, to run on the first host after `more`. */
    onA: (...more) => ({ prefix: [tool, 'run', folder, 'node-a', ...more] }),
    openMpi: ['--', '-np', 2, '--hostfile', hostfile, '--map-by', 'node', ...reach],
    /** Two more hosts, one on each side of the link. Gives the arguments for the four, whose waiting ranks yield. */
    grow() {
      control('grow');
      const yielding = ['--mca', 'mpi_yield_when_idle', 1, '--mca', 'plm_rsh_no_tree_spawn', 1];
      return ['--', '-np', 4, '--hostfile', hostfile, '--map-by', 'node', ...reach, ...yielding];
    },
    mpich: [
      '--launcher',
      'mpirun.mpich',
      '--',
      '-np',
      2,
      '-f',
      hostfile,
      '-launcher',
      'rsh',
      '-launcher-exec',
      agent,
      '-genv',
      'UCX_TLS',
      'tcp,self',
    ],
    startSlurm: () => execaSync(join(ROOT, 'scripts/two-hosts-slurm'), [folder], { stdout: 'ignore' }),
    remove() {
      control('down');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Options for the helpers in cli.js, to run on the first host of a cluster in slow motion that has these options. */
export function onSlowCluster(options) {
  return {
    prefix: [
      join(ROOT, 'scripts/slow-cluster'),
      ...Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]),
    ],
  };
}

/** Gives a `test` whose functions get fresh hosts as their second argument. */
export function onTwoHosts(test) {
  return (title, run) =>
    (CAN_MAKE_HOSTS ? test : test.skip)(title, (t) => {
      const hosts = makeHosts();
      t.teardown(hosts.remove);
      return run(t, hosts);
    });
}

/** Starts busy loops. Returns what stops them. */
export function busyLoops(length = 2) {
  const loops = Array.from({ length }, () =>
    spawn('sh', ['-c', 'while kill -0 $PPID; do :; done'], { stdio: 'ignore' }),
  );
  return () => loops.forEach((loop) => loop.kill('SIGKILL'));
}
