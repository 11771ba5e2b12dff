// What a launch needs besides the user's arguments, because of who runs it and where.
import type { Reporter } from '../../base/progress.js';
import { OPEN_MPI, SRUN, UNKNOWN } from '../process/families.js';
import type { Toolchain } from '../process/toolchain.js';

const ROOT_PERMISSION = { OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };

/** Slurm's first release in which a step keeps its CPUs to itself, and which has --overlap. */
const SLURM_WITH_OVERLAP = 20.11;

export function allowancesFor(
  { family, version }: Toolchain,
  args: readonly string[],
  reporter: Reporter,
): { args: string[]; env: Record<string, string> } {
  const env = Object.fromEntries(
    Object.entries(family.environment?.(args) ?? {}).filter(([name]) => process.env[name] === undefined),
  );
  for (const [name, value] of Object.entries(env)) reporter.notice(`Setting ${name}=${value} for ${family.name}.`);

  const permitted =
    Object.keys(ROOT_PERMISSION).every((name) => process.env[name] === '1') || args.includes('--allow-run-as-root');
  // An unknown launcher may be a script around Open MPI.
  if (process.getuid?.() === 0 && !permitted && [OPEN_MPI, UNKNOWN].includes(family)) {
    Object.assign(env, ROOT_PERMISSION);
    if (family === OPEN_MPI) reporter.notice('Running as root: allowing Open MPI to do so (OMPI_ALLOW_RUN_AS_ROOT).');
  }

  const inStep = (process.env.SLURM_STEP_ID ?? process.env.SLURM_STEPID ?? process.env.SLURM_PTY_PORT) !== undefined;
  if (!inStep || args.some((arg) => /^--(overlap|exclusive)/.test(arg))) return { args: [], env };
  // An mpirun starts its daemons with srun, which reads the variable.
  if (family !== SRUN) return { args: [], env: { SLURM_OVERLAP: '1', ...env } };
  if (Number(/\d+\.\d+/.exec(version)?.[0]) < SLURM_WITH_OVERLAP) return { args: [], env };
  reporter.notice('This shell is a step of Slurm and holds the CPUs, so srun gets --overlap.');
  return { args: ['--overlap'], env };
}
