// This machine's speed, by the kernel that the nodes run. It needs a C compiler and no MPI.
import { execa } from 'execa';
import { SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../base/progress.js';
import type { Timing } from '../../base/experiments/timings.js';
import { buildProgram } from './build.js';
import { findCommand } from '../process/find-command.js';
import { toolProgram } from './programs.js';

const CALLS = 200;

/** The seconds of each call of the kernel. With no operations, what SimGrid's timer reads for doing nothing. */
export async function timeKernelHere(
  flops: number,
  probeDir: string | undefined,
  reporter: Reporter,
): Promise<Timing[]> {
  const compiler = ['cc', 'gcc', 'clang', 'mpicc'].map(findCommand).find(Boolean);
  if (!compiler) {
    throw new SmpituneError(
      'input',
      'no-compiler',
      'No C compiler was found.',
      'Install one (apt install gcc), or put cc on the PATH.',
    );
  }
  const program = await buildProgram(toolProgram('speed', ['kernel.c', 'kernel.h']), compiler, probeDir, reporter);
  if (flops > 0) reporter.stage("Measuring this machine's speed");
  const { failed, stdout } = await execa(program, [String(flops), String(CALLS)], {
    lines: true,
    reject: false,
    cancelSignal: reporter.signal,
  });
  reporter.signal?.throwIfAborted();
  if (failed) {
    throw new SmpituneError(
      'run',
      'launch-failed',
      `${program} did not run.`,
      'Name a folder that allows programs with --probe-dir.',
    );
  }
  return stdout.map((line) => ({ sizeBytes: flops, startSeconds: 0, seconds: Number(line) }));
}
