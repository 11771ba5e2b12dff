import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { quote, SmpituneError } from '../base/errors.js';
import { FAMILIES, UNKNOWN, type Family } from './families.js';
import { findCommand, findProgram, type Command } from './find-command.js';
import { startJob } from './job.js';

/** A launcher and the compiler of the same MPI. */
export interface Toolchain {
  launcher: Command;
  family: Family;
  compiler: Command;
}

/** A launcher or compiler that takes longer than this to describe itself is not going to. */
const DESCRIBE_SECONDS = 2;
const DESCRIBE_LINES = 50;

export async function findToolchain(launcherName: string, compilerName: string | undefined): Promise<Toolchain> {
  const launcher = findCommand(launcherName);
  if (!launcher) {
    throw new SmpituneError(
      'input',
      'no-launcher',
      `The MPI launcher ${quote(launcherName)} was not found.`,
      'Load or install an MPI (module load openmpi; apt install openmpi-bin libopenmpi-dev), or name one with --launcher.',
    );
  }
  const family = await recognise(launcher);
  const compiler = compilerName === undefined ? compilerFor(launcher, family) : findCommand(compilerName);
  if (!compiler) {
    throw new SmpituneError(
      'input',
      'no-compiler',
      compilerName === undefined
        ? `No MPI compiler was found for ${launcher.file}.`
        : `The MPI compiler ${quote(compilerName)} was not found.`,
      "Install this MPI's development package (libopenmpi-dev, libmpich-dev), or name its compiler with --mpicc.",
    );
  }
  return { launcher, family, compiler };
}

/** What a command prints for one flag; empty if it fails. A script that hangs afterwards is stopped. */
export async function describe({ file, args }: Command, flag: string): Promise<string> {
  const lines: string[] = [];
  const job = startJob({ file, args: [...args, flag] }, (line) => lines.length < DESCRIBE_LINES && lines.push(line));
  const hung = await job.stop(DESCRIBE_SECONDS);
  return hung || (await job.ended) === 'exit code 0' ? lines.join('\n') : '';
}

async function recognise(launcher: Command): Promise<Family> {
  const path = realpathSync(launcher.file);
  const byPath = FAMILIES.find((family) => family.path?.test(path));
  if (byPath) return byPath;
  const version = await describe(launcher, '--version');
  return FAMILIES.find((family) => family.version?.test(version)) ?? UNKNOWN;
}

/** `/opt/x/mpirun.mpich` gives `/opt/x/mpicc.mpich`. A compiler beside the launcher wins over one on the PATH. */
function compilerFor(launcher: Command, family: Family): Command | undefined {
  const name = basename(launcher.file);
  const alike =
    /mpi(run|exec)/.test(name) && family.compilers.includes('mpicc')
      ? [name.replace(/mpi(run|exec)/, 'mpicc').replace('.hydra', '.mpich')]
      : [];
  const beside = (compiler: string): string => join(dirname(launcher.file), compiler);
  // srun belongs to no MPI, so the user's environment decides; on a Cray the MPI compiler is cc.
  const fallbacks = process.env.CRAYPE_VERSION === undefined ? family.compilers : [...family.compilers, 'cc'];
  const file = [...alike.map(beside), ...alike, ...(alike.length > 0 ? fallbacks.map(beside) : []), ...fallbacks]
    .map(findProgram)
    .find((found) => found !== undefined);
  return file === undefined ? undefined : { file, args: [] };
}
