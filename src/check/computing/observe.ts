// Runs a user's program in SimGrid, under native/observe.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sum } from 'simple-statistics';
import { SmpituneError } from '../../base/errors.js';
import { formatSeconds } from '../../base/format.js';
import type { Recording } from '../../base/schema/recording.js';
import { callsPath, readEvents } from '../../files/events.js';
import { observerProgram } from '../../mpi/build/programs.js';
import { lastLines } from '../../mpi/launch/diagnose.js';
import type { Simulation, Simulator, UserRun } from '../simulator/simulate.js';
import type { EventsOf } from './match.js';

/** The ranks take turns on one core, which may be this many times slower than a node's, and each call costs time too. */
const [MOST_SLOWER, SECONDS_PER_CALL] = [10, 2e-5];

/** A rank that spins on a poll gets on sooner, which changes no computing. */
const SETTINGS = { 'smpi/simulate-computation': 'yes', 'smpi/grow-injected-times': 'yes' };

/** Gives each rank's calls, until the simulator's files go away. */
export async function observeProgram(
  simulator: Simulator,
  simulation: Simulation,
  program: Omit<UserRun, 'extraSeconds'>,
  { ranks }: Recording,
): Promise<EventsOf> {
  const extraSeconds = sum(
    ranks.map(({ seconds, mpiSeconds, calls }) => MOST_SLOWER * (seconds - mpiSeconds) + SECONDS_PER_CALL * calls),
  );
  const { lines, ended, folder, seconds } = await simulator.runUsersProgram(
    observerProgram(),
    { ...simulation, settings: { ...simulation.settings, ...SETTINGS } },
    { ...program, extraSeconds },
  );
  const name = basename(program.path);
  const failure = (code: string, message: string, remedy: string): SmpituneError =>
    new SmpituneError('run', code, message, remedy, lastLines(lines.filter((line) => !line.includes('--cfg='))));
  const byHand = 'Check that it runs under smpirun, in this folder and with these arguments.';
  if (ended === undefined)
    throw failure(
      'program-hangs',
      `${name} did not end in SimGrid within ${formatSeconds(seconds)}, and was stopped.`,
      `${byHand} If it is only slow, raise --timeout.`,
    );
  // The others wait for ever for a rank that has given up, but that is not the cause.
  const says = (pattern: RegExp): boolean => lines.some((line) => pattern.test(line));
  if (says(/Oops ?! Deadlock/) && !says(/process did not return 0/))
    throw failure('deadlock', `${name} deadlocks in SimGrid.`, 'Does it count on a send returning before its receive?');
  if (ended !== 'exit code 0') throw failure('program-failed', `${name} failed in SimGrid (${ended}).`, byHand);
  const unseen = ranks.findIndex((_, rank) => !existsSync(callsPath(folder, rank)));
  if (unseen >= 0)
    throw failure(
      'program-failed',
      `${name} ended in SimGrid, and rank ${unseen} was not seen to reach MPI_Finalize.`,
      "If it does, this SimGrid was linked with -Bsymbolic, which hides the calls. Use Debian's, or one built from source.",
    );
  const callNames = readFileSync(join(folder, 'names'), 'utf8').trim().split(' ');
  return (rank) => readEvents(folder, rank, callNames);
}
