import { at } from '../../base/lists.js';
import { Reporter } from '../../base/progress.js';
import type { WhatIf } from '../../base/schema/recording.js';
import { replayRecording, type Played, type Stored } from '../../check/replay/play.js';
import { idealSimulation, parseChange, sideBySide } from '../../check/replay/what-if.js';
import { inParallel, type Simulation, type Simulator } from '../../check/simulator/simulate.js';

/** The what-ifs and the platform without its edit, side by side. What they would warn of has been said. */
export async function replayOthers(
  simulator: Simulator,
  { simulation, unedited, played }: { simulation: Simulation; unedited: Simulation | undefined; played: Played },
  recording: Stored,
  whatIf: readonly string[],
  reporter: Reporter,
): Promise<{ whatIf: WhatIf[]; uneditedSeconds: number | null }> {
  const jobs = [
    ...whatIf.map(parseChange).map((change) => ({
      change,
      on: change.isIdeal ? idealSimulation(recording.ranks.length, played.blockingBytes) : simulation,
    })),
    ...(unedited ? [{ change: undefined, on: unedited }] : []),
  ];
  if (whatIf.length > 0) reporter.stage('Replaying the what-ifs');
  const all = await inParallel(
    jobs,
    ({ change, on }) =>
      replayRecording(simulator, on, { ...recording, change }, new Reporter({ signal: reporter.signal })),
    sideBySide(played.memoryBytes),
  );
  return {
    whatIf: whatIf.map((change, index) => {
      const { simulatedSeconds, spent } = at(all, index);
      return {
        change,
        simulatedSeconds,
        ratio: played.simulatedSeconds > 0 ? simulatedSeconds / played.simulatedSeconds : 1,
        spent,
      };
    }),
    uneditedSeconds: unedited ? at(all, -1).simulatedSeconds : null,
  };
}
