// Runs a user's program under its launcher, with the recorder preloaded into each rank.
import { copyFileSync } from 'node:fs';
import { basename } from 'node:path';
import { badOption, SmpituneError } from '../base/errors.js';
import type { Reporter } from '../core/progress.js';
import { buildProgram } from './build.js';
import { allowancesFor } from './environment.js';
import { SMPIRUN } from './families.js';
import { runJob, type JobCommand } from './job.js';
import { Launch } from './launch.js';
import { timeoutOf, type LaunchOptions } from './options.js';
import { recorderProgram } from './programs.js';
import { encodeReply, type Reply } from './protocol.js';
import { findToolchain, type Toolchain } from './toolchain.js';

/** What a rank's shell finds on its node. */
const SEES = { both: 0, folderOnly: 1, noFolder: 2 };

// Each script is one line, for launchers that pass arguments line by line.
const LOOK = [
  `if ! [ -d "$1" ] || ! [ -e "$2" ] || ! [ -w "$1" ]; then echo '${encodeReply(`done ${SEES.noFolder}`)}';`,
  `elif [ -r "$0" ]; then echo '${encodeReply(`done ${SEES.both}`)}';`,
  `else echo '${encodeReply(`done ${SEES.folderOnly}`)}'; fi`,
].join(' ');

// The user's libraries come first, so that a profiler of theirs still sees each call. LD_PRELOAD splits at spaces.
const PRELOAD = [
  'library=$0;',
  'case $library in *" "*) export LD_LIBRARY_PATH="${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}${0%/*}"; library=${0##*/};; esac;',
  'export LD_PRELOAD="${LD_PRELOAD:+$LD_PRELOAD:}$library" SMPITUNE_RECORDING="$1" SMPITUNE_RECORDING_BYTES="$2";',
  'shift 2; exec "$@"',
].join(' ');

export class Recorder {
  static async prepare(options: LaunchOptions, reporter: Reporter): Promise<Recorder> {
    const timeoutSeconds = timeoutOf(options);
    const toolchain = await findToolchain(options.launcher ?? 'mpirun', options.mpicc);
    if (toolchain.family === SMPIRUN)
      throw badOption('A recording is of a real run, and smpirun simulates.', 'Name a real launcher with --launcher.');
    const library = await buildProgram(recorderProgram(), toolchain.compiler, options.probeDir, reporter);
    const args = options.launcherArgs?.length ? options.launcherArgs : toolchain.family.defaultArgs;
    return new Recorder(toolchain, [...toolchain.launcher.args, ...args], library, timeoutSeconds, reporter);
  }

  private constructor(
    readonly toolchain: Toolchain,
    private readonly args: string[],
    private library: string,
    private readonly timeoutSeconds: number,
    private readonly reporter: Reporter,
  ) {}

  /** The launcher's command line, without the program. */
  get command(): string[] {
    return [basename(this.toolchain.launcher.file), ...this.args];
  }

  /**
   * Asks every rank's node whether it sees the folder, since one that did not would leave the others waiting for ever.
   * `copy` is a path in it, for a library that serves nodes which cannot see the cache.
   */
  async checkNodes(folder: string, copy: string): Promise<void> {
    const { reporter, timeoutSeconds } = this;
    copyFileSync(this.library, copy);
    const launch = new Launch(this.#inShell(LOOK, [this.library, folder, copy]), reporter, { hangsOnExit: false });
    const seen = new Set<number>();
    try {
      for (
        let reply: Reply | undefined = await launch.expect(timeoutSeconds);
        reply;
        reply = await launch.poll(timeoutSeconds)
      ) {
        if (reply.type === 'done') seen.add(reply.number);
      }
    } finally {
      await launch.kill();
    }
    if (seen.has(SEES.noFolder)) {
      const message = `A node cannot see or write ${folder}, and each rank writes its own recording there.`;
      throw new SmpituneError('run', 'folder-not-shared', message, 'Name a folder that every node shares with -o.');
    }
    if (seen.has(SEES.folderOnly)) this.library = copy;
  }

  /** Gives the launcher's exit code. A program may be silent for as long as it likes. */
  async run(program: readonly string[], folder: string, maxBytes: number, stdio: JobCommand['stdio']): Promise<number> {
    const command = this.#inShell(PRELOAD, [this.library, folder, String(maxBytes), ...program]);
    const { ended = '' } = await runJob({ ...command, stdio }, Infinity, this.reporter.signal);
    return Number(/^exit code (\d+)$/.exec(ended)?.[1] ?? 1);
  }

  #inShell(script: string, words: readonly string[]): JobCommand {
    const { args, env } = allowancesFor(this.toolchain, this.args, this.reporter);
    return { file: this.toolchain.launcher.file, args: [...args, ...this.args, 'sh', '-c', script, ...words], env };
  }
}
