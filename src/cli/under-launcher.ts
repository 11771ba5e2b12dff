import { SmpituneError } from '../base/errors.js';

/** Where each launcher puts a process's rank, and the number of ranks. */
const RANK_VARIABLES: [rank: string, size?: string][] = [
  // Open MPI refuses to be started by itself, and PALS tells only how many ranks one node has. So one rank counts.
  ['OMPI_COMM_WORLD_RANK'],
  ['PALS_RANKID'],
  ['PMI_RANK', 'PMI_SIZE'],
  ['SLURM_PROCID', 'SLURM_STEP_NUM_TASKS'],
];

/**
 * The old tool was started as `mpirun -np 2 calibrate`. Rank 0 throws the advice; for the others this returns true,
 * and they end quietly with success, so that the launcher does not kill rank 0 before it has spoken.
 */
export function refuseUnderLauncher(name: string): boolean {
  const { env } = process;
  // The shell of `srun --pty` has such variables too, and it is a fine place to work from.
  const interactive = env.SLURM_PTY_PORT !== undefined && env.OMPI_COMM_WORLD_RANK === undefined;
  // One task of srun may well start MPI itself.
  const found = RANK_VARIABLES.find(([rank, size]) => env[rank] !== undefined && (!size || Number(env[size]) > 1));
  if (!found || interactive) return false;
  if (env[found[0]] !== '0') return true;
  throw new SmpituneError(
    'input',
    'under-launcher',
    `${name} starts MPI itself, so it must not be run under mpirun or srun.`,
    `Type instead: ${name} [options] -- -np 2 --hostfile hosts`,
  );
}
