// The simulations of one replay: the recording as it is, with its trace, and then the what-ifs side by side.
import { resolve } from 'node:path';
import { at } from '../../base/lists.js';
import { Reporter } from '../../base/progress.js';
import type { ReplayResult } from '../../base/schema/recording.js';
import { replayRecording, type Played, type Stored } from '../../check/replay/play.js';
import { MOST_SLICES, traceOf } from '../../check/replay/trace.js';
import { idealSimulation, parseChange, sideBySide } from '../../check/replay/what-if.js';
import { inParallel, type Simulation, type Simulator } from '../../check/simulator/simulate.js';
import { writeOutput } from '../../files/output.js';

interface Platforms {
  simulation: Simulation;
  /** Of a run whose platform was edited. */
  unedited: Simulation | undefined;
  replayedOn: string;
}

type Answers = Pick<
  ReplayResult,
  'platform' | 'replayedOn' | 'simgridVersion' | 'uneditedSeconds' | 'spent' | 'whatIf' | 'trace'
>;

export async function replayAll(
  simulator: Simulator,
  { simulation, unedited, replayedOn }: Platforms,
  recording: Stored,
  { whatIf = [], trace, force }: { whatIf?: readonly string[]; trace?: string; force?: boolean },
  reporter: Reporter,
): Promise<Answers & { played: Played }> {
  reporter.stage('Replaying in SimGrid');
  const timeline = trace && resolve(simulator.scratch, 'timeline');
  const played = await replayRecording(simulator, simulation, { ...recording, timeline }, reporter);
  const { realSeconds, simulatedSeconds, hasMergedCalls, spent } = played;
  const about = { replayedOn, simgridVersion: simulator.version };
  if (trace && timeline) {
    const merged = hasMergedCalls && `The recording has over ${MOST_SLICES} events, so short calls share a slice.`;
    const data = { program: recording.program, ...about, realSeconds, simulatedSeconds, merged };
    writeOutput(trace, traceOf(timeline, recording, data), force);
  }

  const jobs = [
    ...whatIf.map(parseChange).map((change) => ({
      change,
      on: change.isIdeal ? idealSimulation(simulation, played.blockingBytes) : simulation,
    })),
    ...(unedited ? [{ change: undefined, on: unedited }] : []),
  ];
  if (whatIf.length > 0) reporter.stage('Replaying the what-ifs');
  // What they would warn of has been said.
  const quiet = new Reporter({ signal: reporter.signal });
  const others = await inParallel(
    jobs,
    ({ change, on }) => replayRecording(simulator, on, { ...recording, change }, quiet),
    sideBySide(played.memoryBytes),
  );
  return {
    played,
    platform: typeof simulation.platform === 'string' ? 'xml' : 'compiled',
    ...about,
    uneditedSeconds: unedited ? at(others, -1).simulatedSeconds : null,
    spent,
    whatIf: whatIf.map((change, index) => {
      const own = at(others, index);
      const ratio = simulatedSeconds > 0 ? own.simulatedSeconds / simulatedSeconds : 1;
      return { change, simulatedSeconds: own.simulatedSeconds, ratio, spent: own.spent };
    }),
    trace: trace ? { path: trace, isMerged: hasMergedCalls } : null,
  };
}
