import { lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { quote, SmpituneError } from '../../base/errors.js';
import { FAMILIES, UNKNOWN, type Family } from './families.js';
import { findCommand, findProgram, type Command } from './find-command.js';
import { runJob } from './job.js';

/** A launcher and the compiler of the same MPI. */
export interface Toolchain {
  launcher: Command;
  family: Family;
  /** What the launcher says that it is. */
  version: string;
  compiler: Command;
  /** The launcher's MPI has no compiler beside it, and none was named. */
  isBorrowed?: boolean;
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
  const unasked = FAMILIES.find(
    (some) => some.takesNoVersion && linksFrom(launcher.file).some((path) => some.path?.test(path)),
  );
  if (unasked?.subcommand && !launcher.args.includes(unasked.subcommand)) launcher.args.unshift(unasked.subcommand);
  const version = unasked ? '' : await describe(launcher, '--version');
  const family =
    unasked ??
    FAMILIES.find((some) => some.version?.test(version)) ??
    FAMILIES.find((some) => some.path?.test(realpathSync(launcher.file))) ??
    UNKNOWN;
  const compiler = compilerName === undefined ? compilerFor(launcher, family) : findCommand(compilerName);
  if (!compiler) {
    throw new SmpituneError(
      'input',
      'no-compiler',
      compilerName === undefined
        ? `No MPI compiler was found for ${launcher.file}.`
        : `The MPI compiler ${quote(compilerName)} was not found.`,
      installAdvice(family),
    );
  }
  const isBeside = linksFrom(launcher.file).some((path) => dirname(path) === dirname(compiler.file));
  return {
    launcher,
    family,
    version,
    compiler,
    isBorrowed: compilerName === undefined && !!family.library && !isBeside,
  };
}

/** The remedy, if a compiler of another MPI was taken for lack of the launcher's own. */
export function missingCompiler({ family, launcher, compiler, isBorrowed }: Toolchain): string | undefined {
  if (!isBorrowed) return undefined;
  return `This ${family.name} has no compiler in ${dirname(launcher.file)}, so ${compiler.file} was taken. ${installAdvice(family)}`;
}

function installAdvice({ developmentPackage = 'libopenmpi-dev, libmpich-dev' }: Family): string {
  return `Install its development package (${developmentPackage}), or name its compiler with --mpicc.`;
}

/** One command asks the same tool several times. An answer holds while the tool and the environment stay as they are. */
const described = new Map<string, string>();

/** What a command prints for one flag; empty if it fails. A script that hangs afterwards is stopped. */
export async function describe({ file, args }: Command, flag: string): Promise<string> {
  const key = JSON.stringify([file, statSync(file).mtimeMs, args, flag, process.env]);
  const known = described.get(key);
  if (known !== undefined) return known;
  const { lines, ended } = await runJob({ file, args: [...args, flag] }, DESCRIBE_SECONDS);
  const text = ended === undefined || ended === 'exit code 0' ? lines.slice(0, DESCRIBE_LINES).join('\n') : '';
  if (ended !== undefined) described.set(key, text);
  return text;
}

/** Is this library the launcher's own? Undefined for a launcher that belongs to no MPI. */
export function ownsLibrary({ family, version }: Toolchain, mpiVersion: string): boolean | undefined {
  const [ours, theirs] = [family.releases?.launcher.exec(version)?.[1], family.releases?.library.exec(mpiVersion)?.[1]];
  return family.library && family.library.test(mpiVersion) && (!ours || !theirs || ours === theirs);
}

/** `/opt/x/mpirun.mpich` gives `/opt/x/mpicc.mpich`, or else `/opt/x/mpicc`. The PATH comes last. */
function compilerFor(launcher: Command, family: Family): Command | undefined {
  const places = family.compilers.includes('cc')
    ? []
    : linksFrom(launcher.file).filter((path) => /mpi(run|exec)/.test(basename(path)));
  const alike = places
    .map((path) =>
      join(
        dirname(path),
        basename(path)
          .replace(/mpi(run|exec)/, 'mpicc')
          .replace('.hydra', '.mpich'),
      ),
    )
    .filter((path) => basename(path) !== 'mpicc');
  const beside = places.flatMap((path) => family.compilers.map((name) => join(dirname(path), name)));
  // srun belongs to no MPI, so the user's environment decides; on a Cray the MPI compiler is cc.
  const onCray = family.compilers.includes('cc') ? ['cc'] : [...family.compilers, 'cc'];
  const fallbacks = process.env.CRAYPE_VERSION === undefined ? family.compilers : onCray;
  const file = [...alike, ...beside, ...alike.map((path) => basename(path)), ...fallbacks]
    .map(findProgram)
    .find((found) => found !== undefined);
  return file === undefined ? undefined : { file, args: [] };
}

/** The path, and each that it leads to. Debian's mpirun and mpicc are links that may lead to different MPIs. */
function linksFrom(path: string): string[] {
  if (!lstatSync(path).isSymbolicLink()) return [path];
  return [path, ...linksFrom(resolve(realpathSync(dirname(path)), readlinkSync(path)))];
}
