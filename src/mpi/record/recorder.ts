// Runs a user's program under its launcher, with the recorder preloaded into each rank.
import { copyFileSync, existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { badOption, quote, SmpituneError } from '../../base/errors.js';
import { Reporter } from '../../base/progress.js';
import { buildProgram } from '../build/build.js';
import { allowancesFor } from '../launch/environment.js';
import { SMPIRUN } from '../process/families.js';
import { findCommand, findProgram } from '../process/find-command.js';
import { runJob, type JobCommand } from '../process/job.js';
import { Launch } from '../launch/launch.js';
import { timeoutOf, type LaunchOptions } from '../launch/options.js';
import { recorderProgram } from '../build/programs.js';
import { encodeReply } from '../launch/protocol.js';
import { findToolchain, type Toolchain } from '../process/toolchain.js';

/** A copy in the recording's folder serves the nodes that cannot see the cache. */
const LIBRARY_COPY = 'smpitune-recorder.so';

/** What a rank's shell says by its exit code, since a launcher may send the output elsewhere. */
const LACKS = { folder: 97, program: 98 };

// Each script is one line with no single quote, for launchers that pass arguments line by line or quote them badly.
// Both get the library, the folder, the limit and the program.
// As with Open MPI, a program's bare name may be in the working folder.
const FIND =
  'library=$0 folder=$1 limit=$2 program=$3; shift 3; command -v "$program" >/dev/null || program=./$program;';

const LOOK = [
  FIND,
  `[ -e "$folder/${LIBRARY_COPY}" ] && [ -w "$folder" ] || { echo "${encodeReply(`done ${LACKS.folder}`)}"; exit ${LACKS.folder}; };`,
  'found=$(command -v "$program"); case $found in */*) [ -f "$found" ] && [ -x "$found" ];; *) [ -n "$found" ];; esac ||',
  `{ : >"$folder/absent.note"; exit ${LACKS.program}; }`,
].join(' ');

// The user's libraries come first, so that a profiler of theirs still sees each call. LD_PRELOAD splits at spaces.
// AddressSanitizer refuses to come second. The recorder takes out of each variable what SMPITUNE_NAME says was added.
const PRELOAD = [
  FIND,
  `[ -r "$library" ] || library=$folder/${LIBRARY_COPY};`,
  'add() { eval "export SMPITUNE_$1=\\"\\$2\\" $1=\\"\\${$1:+\\$$1:}\\$2\\""; };',
  'case $library in *" "*) add LD_LIBRARY_PATH "${library%/*}"; library=${library##*/};; esac;',
  'add LD_PRELOAD "$library"; add ASAN_OPTIONS verify_asan_link_order=0;',
  'export SMPITUNE_RECORDING="$folder" SMPITUNE_RECORDING_BYTES="$limit"; exec "$program" "$@"',
].join(' ');

export class Recorder {
  static async prepare(options: LaunchOptions, hasStandardAbi: boolean, reporter: Reporter): Promise<Recorder> {
    const timeoutSeconds = timeoutOf(options);
    const toolchain = await findToolchain(options.launcher ?? 'mpirun', options.mpicc);
    if (toolchain.family === SMPIRUN)
      throw badOption('A recording is of a real run, and smpirun simulates.', 'Name a real launcher with --launcher.');
    const forAbi =
      hasStandardAbi && options.mpicc === undefined ? findCommand(`${toolchain.compiler.file}_abi`) : undefined;
    const library = await buildProgram(recorderProgram(), forAbi ?? toolchain.compiler, options.probeDir, reporter);
    const args = options.launcherArgs?.length ? options.launcherArgs : toolchain.family.defaultArgs;
    // Open MPI takes a full path for --prefix, and puts its own folder first among the program's libraries.
    const [name = 'mpirun'] = options.launcher?.trim().split(/\s/) ?? [];
    const launcher = findProgram(name) === toolchain.launcher.file ? name : toolchain.launcher.file;
    return new Recorder(toolchain, launcher, [...toolchain.launcher.args, ...args], library, timeoutSeconds, reporter);
  }

  private constructor(
    readonly toolchain: Toolchain,
    private readonly launcher: string,
    private readonly args: string[],
    private readonly library: string,
    private readonly timeoutSeconds: number,
    private readonly reporter: Reporter,
  ) {}

  /** The launcher's command line, without the program. */
  get command(): string[] {
    return [basename(this.toolchain.launcher.file), ...this.args];
  }

  /** Asks each rank's node whether it sees the folder and the program: one that did not would leave the others waiting for ever. */
  async checkNodes(folder: string, program: string): Promise<void> {
    const { reporter, timeoutSeconds } = this;
    copyFileSync(this.library, join(folder, LIBRARY_COPY));
    const launch = new Launch(this.#inShell(LOOK, [folder, '0', program]), reporter, { hangsOnExit: false });
    const reply = await launch.poll(timeoutSeconds);
    const failure = reply || launch.ended === 'exit code 0' ? undefined : launch.failure(timeoutSeconds);
    await launch.kill();
    if (reply ?? launch.ended === `exit code ${LACKS.folder}`) {
      const message = `A node cannot see or write ${dirname(folder)}, and each rank writes its own recording there.`;
      throw new SmpituneError('run', 'folder-not-shared', message, 'Name a folder that every node shares with -o.');
    }
    if (launch.ended === `exit code ${LACKS.program}` || existsSync(join(folder, 'absent.note'))) {
      const message = `The program ${quote(program)} was not found where the ranks start, or may not be run.`;
      throw new SmpituneError('input', 'no-program', message, 'Check its path and its permissions, on every node.');
    }
    if (failure) throw failure;
  }

  /** Gives the launcher's exit code. A program may be silent for as long as it likes. */
  async run(program: readonly string[], folder: string, maxBytes: number, stdio: JobCommand['stdio']): Promise<number> {
    const command = this.#inShell(PRELOAD, [folder, String(maxBytes), ...program]);
    const { ended = '' } = await runJob({ ...command, stdio }, Infinity, this.reporter.signal);
    return Number(/^exit code (\d+)$/.exec(ended)?.[1] ?? 1);
  }

  #inShell(script: string, words: readonly string[]): JobCommand {
    const { args, env } = allowancesFor(this.toolchain, this.args, this.reporter);
    return {
      file: this.launcher,
      args: [...args, ...this.args, 'sh', '-c', script, this.library, ...words],
      env,
    };
  }
}
