import { SmpituneError } from '../base/errors.js';

interface RankVariables {
  rank: string;
  /** That of the number of ranks. Without it, one rank counts. */
  size?: string;
  /** Another launcher that sets this one's variable too, or passes it on to the shell of a job, also sets one of these. */
  unless?: string[];
}

/** Open MPI refuses to be started by itself, and PALS tells only how many ranks one node has. */
const RANK_VARIABLES: RankVariables[] = [
  { rank: 'OMPI_COMM_WORLD_RANK' },
  { rank: 'MV2_COMM_WORLD_RANK' },
  { rank: 'FLUX_TASK_RANK', size: 'FLUX_JOB_SIZE' },
  { rank: 'PALS_RANKID', unless: ['FLUX_URI', 'FLUX_JOB_ID', 'SLURM_STEP_NUM_TASKS'] },
  { rank: 'PMI_RANK', size: 'PMI_SIZE' },
  { rank: 'SLURM_PROCID', size: 'SLURM_STEP_NUM_TASKS', unless: ['FLUX_URI'] },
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
  const found = RANK_VARIABLES.find(
    ({ rank, size, unless = [] }) =>
      env[rank] !== undefined && unless.every((name) => env[name] === undefined) && (!size || Number(env[size]) > 1),
  );
  if (!found || interactive) return false;
  if (env[found.rank] !== '0') return true;
  throw new SmpituneError(
    'input',
    'under-launcher',
    `${name} starts MPI itself, so it must not be run under mpirun or srun.`,
    `Type instead: ${name} [options] -- -np 2 --hostfile hosts`,
  );
}
