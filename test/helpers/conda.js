// The MPIs that scripts/install-mpis installs.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, parse } from 'node:path';
import { execa } from 'execa';
import { ROOT } from './cli.js';

const HOME = process.env.SMPITUNE_MPIS ?? join(homedir(), '.cache/smpitune-mpis');

/** Without them their tests show as skipped; in CI they must run. */
export const HAS_CONDA_MPIS = existsSync(join(HOME, 'intel/mpicc')) || Boolean(process.env.CI);

/** Left to itself, UCX finds that the two hosts share their memory, and works its switch out from the processor. */
const UCX = { UCX_TLS: 'tcp,self', UCX_RNDV_THRESH: '20000' };

const hydra =
  (flag) =>
  ({ hostfile, agent }) => [`-${flag}`, 'ssh', `-${flag}-exec`, agent, '-f', hostfile, '-ppn', 1];

/** `across` gives the launcher's arguments between two hosts, and `network` the variables that choose the transport there. */
const SET_UPS = {
  intel: {
    title: 'Intel MPI',
    across: hydra('bootstrap'),
    network: { FI_PROVIDER: 'tcp', FI_TCP_MAX_SAVED_SIZE: '65536' },
  },
  mvapich: { title: 'MVAPICH', across: hydra('launcher'), network: UCX },
  mpich: { title: 'MPICH 5', across: hydra('launcher'), network: UCX },
  openmpi: {
    title: 'Open MPI 5',
    across: ({ hostfile, agent }) => [
      '--hostfile',
      hostfile,
      '--mca',
      'plm_ssh_agent',
      agent,
      '--bind-to',
      'none',
      '--map-by',
      'node',
      '-x',
      'UCX_TLS',
      '-x',
      'UCX_RNDV_THRESH',
    ],
    network: { OMPI_MCA_pml: 'ucx', OMPI_MCA_pml_ucx_tls: 'any', OMPI_MCA_pml_ucx_devices: 'any', ...UCX },
  },
};

export const CONDA_MPIS = Object.keys(SET_UPS);

export const LIBFABRIC = {
  MPIR_CVAR_CH4_NETMOD: 'ofi',
  FI_PROVIDER: 'tcp;ofi_rxm',
  FI_OFI_RXM_ENABLE_PASSTHRU: '0',
  FI_OFI_RXM_BUFFER_SIZE: '8192',
  FI_OFI_RXM_SAR_LIMIT: '50000',
};

/** Two ranks of that MPI: on this machine, or on the two hosts. `args` end a command of ours, which takes `options`. */
export function condaMpi(name, hosts, network = SET_UPS[name].network) {
  const [folder, { title, across }] = [join(HOME, name), SET_UPS[name]];
  const compiler = join(folder, name === 'intel' ? 'mpicc' : 'bin/mpicc');
  return {
    title,
    folder,
    compiler,
    async build(cwd, source, wrapper = compiler) {
      const [path, runPath] = [join(cwd, parse(source).name), `-Wl,-rpath,${folder}/lib`];
      await execa(join(folder, 'use'), [wrapper, '-O2', join(ROOT, 'test/programs', source), '-o', path, runPath]);
      return path;
    },
    args: [...(name === 'intel' ? ['--mpicc', compiler] : []), '--', '-np', 2, ...(hosts ? across(hosts) : [])],
    options: { prefix: [...(hosts?.onA().prefix ?? []), join(folder, 'use')], env: hosts ? network : {} },
  };
}
