// Repeats a recording in SimGrid, with native/replay.
import { SmpituneError } from '../base/errors.js';
import { at } from '../base/lists.js';
import type { Reporter } from '../core/progress.js';
import { lastLines } from '../launch/diagnose.js';
import { replayProgram } from '../launch/programs.js';
import type { Recording, Replayed } from '../schema/recording.js';
import { SAFE_ALLTOALL } from '../settings/selectors.js';
import { FLAT_POLLS } from '../settings/settings.js';
import type { Simulation, Simulator } from './simulate.js';

/** The computing is in the recording. A receive that was open when a recording stopped may meet any message. */
const SETTINGS = {
  'smpi/simulate-computation': 'no',
  'smpi/privatization': 'no',
  'smpi/errors-are-fatal': 'no',
  ...FLAT_POLLS,
};

/** As in native/replay/replay.c. */
const SIZE_CLASS_FACTOR = 4;

export async function replayRecording(
  simulator: Simulator,
  simulation: Simulation,
  recording: Recording & { folder: string },
  reporter: Reporter,
): Promise<Replayed> {
  const { folder, realSeconds, stoppedAtLimit, callNames, ranks } = recording;
  const run = { args: ['input', String(realSeconds), stoppedAtLimit ? 'cut' : 'whole'], folder, seconds: Infinity };
  const settings = { ...simulation.settings, ...SETTINGS };
  const { lines } = await simulator.runTool(replayProgram(), { ...simulation, settings }, run);
  const rowsOf = (kind: string): number[][] =>
    lines.filter((line) => line.startsWith(`@${kind} `)).map((line) => line.split(' ').slice(1).map(Number));

  const [total] = rowsOf('total');
  if (
    !total &&
    !simulation.settings?.['smpi/alltoall'] &&
    lines.some((line) => line.includes('alltoall pair algorithm'))
  ) {
    reporter.notice(
      "SimGrid's Alltoall aborts on these ranks at this size, so the replay uses smpi/alltoall:basic_linear.",
    );
    return replayRecording(
      simulator,
      { ...simulation, settings: { ...settings, ...SAFE_ALLTOALL } },
      recording,
      reporter,
    );
  }
  if (!total) throw failure(lines);
  return {
    realSeconds: at(total, 0),
    simulatedSeconds: at(total, 1),
    calls: rowsOf('call').map(([call = 0, asRecorded, size = 0, count = 0, bytes = 0, real = 0, simulated = 0]) => ({
      call: callNames[call] ?? `call ${call}`,
      fromBytes: Math.floor(SIZE_CLASS_FACTOR ** (size - 1)),
      toBytes: SIZE_CLASS_FACTOR ** size - 1,
      asRecorded: asRecorded === 1,
      count,
      bytes,
      realSeconds: real / ranks.length,
      simulatedSeconds: simulated / ranks.length,
    })),
    along: rowsOf('along').map(([real = 0, simulated = 0]) => ({
      realSeconds: real / ranks.length,
      simulatedSeconds: simulated / ranks.length,
    })),
  };
}

function failure(lines: readonly string[]): SmpituneError {
  const said = lastLines(lines.filter((line) => !line.includes('--cfg=')));
  if (!lines.some((line) => /deadlock/i.test(line)))
    return new SmpituneError(
      'run',
      'replay-failed',
      'SimGrid ended the replay.',
      'Check the platform, and that it has these hosts.',
      said,
    );
  return new SmpituneError(
    'run',
    'deadlock',
    'The replay deadlocks.',
    "The program may count on MPI_Send returning at a size at which this platform's blocks. It would then hang on that cluster too.",
    said.slice(0, 1),
  );
}
