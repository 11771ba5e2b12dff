import { basename, dirname, resolve } from 'node:path';
import { sum } from 'simple-statistics';
import { badOption, causeOf, SmpituneError } from '../base/errors.js';
import { formatBytes, formatSeconds } from '../base/format.js';
import { at } from '../base/lists.js';
import { VERSION } from '../base/package.js';
import { hostsOf } from '../base/layout.js';
import { Reporter } from '../base/progress.js';
import { FolderLock } from '../files/lock.js';
import { RecordingFolder, type RankEnd } from '../files/recording.js';
import { findCommand } from '../mpi/process/find-command.js';
import { missingCompiler, type Toolchain } from '../mpi/process/toolchain.js';
import type { LaunchOptions } from '../mpi/launch/options.js';
import { shortVersion } from '../mpi/launch/protocol.js';
import { Recorder } from '../mpi/record/recorder.js';
import { assertStartsNoProgram, resolveProgram, withoutPath } from '../mpi/record/user-program.js';
import type { Warning } from '../base/schema/common.js';
import type { Recording } from '../base/schema/recording.js';
import { sharedProcessorWarning, unrecordedWarning } from '../report/wording/replay.js';

export interface RecordOptions extends Omit<LaunchOptions, 'relaunch'> {
  /** The recording's folder. Every node must see it. */
  outputDir: string;
  /** The size at which a rank stops recording, while the program goes on. Default: 1 GiB, some 30 million calls. */
  maxBytes?: number;
  /** Replace an earlier recording. */
  force?: boolean;
  /** The program's streams: this process's; the same, with its output on standard error; or none. Default: `inherit`. */
  stdio?: keyof typeof STREAMS;
}

export interface RecordResult {
  format: 1;
  folder: string;
  /** The launcher's, and so the program's. */
  exitCode: number;
  ranks: number;
  hosts: string[];
  mpiVersion: string;
  /** Of all the ranks. */
  calls: number;
  bytes: number;
  realSeconds: number;
  /** Of the ranks' time, the share inside MPI. */
  mpiShare: number;
  stoppedAtLimit: boolean;
  warnings: Warning[];
}

const STREAMS = {
  inherit: ['inherit', 'inherit', 'inherit'],
  stderr: ['inherit', 2, 'inherit'],
  ignore: ['ignore', 'ignore', 'ignore'],
} as const;

const LIMIT_BYTES = { least: 4096, usual: 2 ** 30 };

/** Runs an unchanged MPI program, given with its arguments, and writes down its calls. */
export async function record(program: readonly string[], options: RecordOptions): Promise<RecordResult> {
  checkOptions(program, options);
  const { maxBytes = LIMIT_BYTES.usual, force = false, stdio = 'inherit' } = options;
  const reporter = new Reporter(options);
  const launcherArgs = [...(findCommand(options.launcher ?? '')?.args ?? []), ...(options.launcherArgs ?? [])];
  assertStartsNoProgram(launcherArgs, program);
  const { words, hasStandardAbi } = resolveProgram(program, launcherArgs);
  const recorder = await Recorder.prepare(
    { ...options, launcherArgs: withoutPath(options.launcherArgs ?? []) },
    hasStandardAbi,
    reporter,
  );
  const folder = new RecordingFolder(resolve(options.outputDir));
  const lock = new FolderLock(reporter);
  let draft: RecordingFolder | undefined;
  try {
    await lock.take(folder.path, '', '-o');
    const written = (draft = folder.draft(force));
    await recorder.checkNodes(written.path, at(words, 0));
    const about = {
      version: VERSION,
      recordedAt: new Date().toISOString(),
      program: basename(at(words, 0)),
      command: recorder.command,
    };
    const keep = async (exitCode: number): Promise<Recording> => {
      const ends = checkedEnds(written, about.program, exitCode, recorder.toolchain, reporter);
      const recording = await written.seal(ends, { ...about, mpiVersion: shortVersion(at(ends, 0).version) });
      folder.adopt(written);
      return recording;
    };
    const exitCode = await recorder.run(words, written.path, maxBytes, STREAMS[stdio]).catch(async (stop: unknown) => {
      // Some MPIs hang in MPI_Finalize, and must be stopped. By then the recording is whole.
      if (!written.readEnds()) throw stop;
      const outcome = await keep(0).then(
        () => `so the recording is whole. It is in ${folder.path}.`,
        (error: unknown) => `but the recording cannot be kept. ${causeOf(error)}`,
      );
      reporter.notice(`Every rank had reached MPI_Finalize, ${outcome}`);
      throw stop;
    });
    return { ...resultOf(await keep(exitCode), maxBytes, reporter), folder: folder.path, exitCode };
  } finally {
    draft?.discard();
    lock.release();
  }
}

function resultOf(
  recording: Recording,
  maxBytes: number,
  reporter: Reporter,
): Omit<RecordResult, 'folder' | 'exitCode'> {
  const { ranks, mpiVersion, realSeconds, stoppedAtLimit, otherProcesses = 0 } = recording;
  if (stoppedAtLimit) {
    reporter.warn({
      code: 'recording-limit',
      message: `A rank's recording reached ${formatBytes(maxBytes)}, so it covers only the first ${formatSeconds(realSeconds)}.`,
      remedy: 'Record a shorter run, or raise --max-size.',
    });
  }
  if (otherProcesses > 0) reporter.warn(unrecordedWarning(otherProcesses));
  const shared = sharedProcessorWarning(recording);
  if (shared) reporter.warn(shared);
  const total = (key: 'calls' | 'bytes' | 'seconds' | 'mpiSeconds'): number => sum(ranks.map((rank) => rank[key]));
  return {
    format: 1,
    ranks: ranks.length,
    hosts: hostsOf(ranks),
    mpiVersion,
    calls: total('calls'),
    bytes: total('bytes'),
    realSeconds,
    mpiShare: total('mpiSeconds') / total('seconds') || 0,
    stoppedAtLimit,
    warnings: reporter.warnings,
  };
}

function checkOptions(program: readonly string[], options: Partial<RecordOptions>): void {
  const { outputDir, maxBytes = LIMIT_BYTES.usual, stdio = 'inherit' } = options;
  if (!outputDir) throw badOption('The recording has no folder.', 'Name one with -o.');
  if (program.length === 0)
    throw badOption(
      'There is no program to record.',
      'Put it after a second --, as in: -o DIR -- -np 4 -- ./program args',
    );

  if (!Number.isSafeInteger(maxBytes) || maxBytes < LIMIT_BYTES.least)
    throw badOption(`--max-size is ${maxBytes}.`, `Give a whole number of bytes from ${LIMIT_BYTES.least}.`);
  if (!(stdio in STREAMS)) throw badOption(`stdio is ${stdio}.`, `Give one of ${Object.keys(STREAMS).join(', ')}.`);
}

/** Throws why nothing can be replayed, with the program's exit code if it failed. */
function checkedEnds(
  folder: RecordingFolder,
  name: string,
  exitCode: number,
  toolchain: Toolchain,
  reporter: Reporter,
): RankEnd[] {
  const failure = (code: string, message: string, remedy: string): SmpituneError =>
    Object.assign(new SmpituneError('run', code, `${message} Nothing was recorded.`, remedy), {
      programExitCode: exitCode || undefined,
    });
  const ownMpi =
    missingCompiler(toolchain) ??
    'Name the launcher and the compiler of the MPI that it was built for, with --launcher and --mpicc.';
  const [libraries, again, ends] = [folder.note('two-mpis'), folder.note('again'), folder.readEnds()];
  if (libraries !== undefined)
    throw failure(
      'wrong-mpi',
      `${name} was built for another MPI than the recorder: it loaded ${libraries.trim().split('\n').join(' and ')}.`,
      ownMpi,
    );
  if (!folder.hasStarted && folder.note('sessions') !== undefined)
    throw failure(
      'no-mpi-calls',
      `${name} starts MPI only with sessions, and a recording runs from MPI_Init to MPI_Finalize.`,
      'Call those two around its sessions.',
    );
  if (!folder.hasStarted) {
    const remedy =
      'It must be an MPI program that is linked to its MPI dynamically, or a script that runs one and keeps LD_PRELOAD.';
    throw failure(
      'no-mpi-calls',
      `${name} ended with exit code ${exitCode} and never called MPI_Init where the recorder could see it.`,
      remedy,
    );
  }
  if (!ends) {
    const message = `${name} ended with exit code ${exitCode} before every rank had called MPI_Finalize: it crashed, aborted or was killed.`;
    throw failure('program-failed', message, 'See its output above, and record a run that ends well.');
  }
  if (again !== undefined && ends.length === 1)
    throw failure(
      'wrong-mpi',
      `Each rank of ${name} ran alone, so its MPI is not the launcher's.`,
      `${ownMpi} With srun, try --mpi=pmi2 or --mpi=pmix.`,
    );
  if (ends.some(({ ending }) => ending === 'threads'))
    throw failure(
      'threads',
      `${name} calls MPI from several threads at once, which have no one order to replay.`,
      'Run it with one thread that calls MPI.',
    );
  if (ends.some(({ ending }) => ending === 'unwritable'))
    throw failure(
      'write-failed',
      `A rank could not write into ${dirname(folder.path)}.`,
      'Free some space, lower --max-size, or use another folder.',
    );
  if (again !== undefined)
    reporter.warn({
      code: 'several-programs',
      message: 'MPI was started more than once, and only the first program is recorded.',
      remedy: 'Record each program by itself.',
    });
  return ends;
}
