// Repeats a recording in SimGrid, with native/replay.
import { SmpituneError } from '../../base/errors.js';
import { MAX_MESSAGE_BYTES } from '../../base/limits.js';
import { at } from '../../base/lists.js';
import { THRESHOLD_SETTINGS } from '../../base/protocols.js';
import { Reporter } from '../../base/progress.js';
import { lastLines } from '../../mpi/launch/diagnose.js';
import { replayProgram } from '../../mpi/build/programs.js';
import type { Warning } from '../../base/schema/common.js';
import type { Recording, Replayed, Times, TimeSpent } from '../../base/schema/recording.js';
import { SAFE_ALLTOALL } from '../../platform/settings/selectors.js';
import { FLAT_POLLS } from '../../platform/classic/settings.js';
import { thresholdSettings, type Settings } from '../../platform/settings/syntax.js';
import type { Simulation, Simulator } from '../simulator/simulate.js';
import { timeSpentIn } from './spent.js';
import { MOST_SLICES } from './trace.js';
import { UNCHANGED, type Change } from './what-if.js';

/** The computing is in the recording. The replayer checks what each call returns. */
const SETTINGS = {
  'smpi/simulate-computation': 'no',
  'smpi/privatization': 'no',
  'smpi/errors-are-fatal': 'no',
  ...FLAT_POLLS,
};

/** With any other eager threshold, SimGrid can lose the order of a small and a large message. */
const IN_ORDER: Settings = { [THRESHOLD_SETTINGS.asyncSmall]: '0' };

/** As in native/replay/tally.c. */
const SIZE_CLASS_FACTOR = 4;

/** A shorter replay needs no progress. */
const QUIET_SECONDS = 2;

/** With `timeline`, the replayer writes each call to that file. */
export type Stored = Recording & { folder: string; change?: Change; timeline?: string; assertUnchanged?: () => void };

export interface Played extends Replayed {
  spent: TimeSpent;
  /** The platform's threshold. */
  blockingBytes: number;
  /** Whether the platform gave each call and route its own. */
  hasOwnThresholds: boolean;
  /** What the simulation took of this machine. */
  memoryBytes: number;
  hasMergedCalls: boolean;
}

/** Who makes the non-blocking collectives: the platform if it can, and otherwise helpers; helpers; or SimGrid's own. */
type Immediates = 'ask' | 'helpers' | 'own';

export async function replayRecording(
  simulator: Simulator,
  simulation: Simulation,
  recording: Stored,
  reporter: Reporter,
): Promise<Played> {
  let [immediates, settings] = ['ask' as Immediates, { ...simulation.settings, ...SETTINGS } as Settings];
  const attempt = (more: Settings): Promise<string[]> =>
    play(simulator, { ...simulation, settings: { ...settings, ...more } }, recording, immediates, reporter);
  let tried: Settings = {};
  for (;;) {
    const lines = await attempt(tried);
    recording.assertUnchanged?.();
    if (rowsOf(lines, 'total').length > 0) {
      if (immediates === 'own') reporter.warn(LINEAR_COLLECTIVES);
      if (tried === IN_ORDER) reporter.warn(ORDER_LOST);
      return replayedFrom(lines, recording);
    }
    const isDeadlock = lines.some((line) => /deadlock/i.test(line));
    if (immediates === 'ask' && lines.includes('@helpers')) {
      immediates = 'helpers';
    } else if (isDeadlock && tried !== IN_ORDER) {
      tried = IN_ORDER;
    } else if (immediates === 'helpers' && isDeadlock) {
      [immediates, tried] = ['own', {}];
    } else if (!('smpi/alltoall' in settings) && lines.some((line) => line.includes('alltoall pair algorithm'))) {
      reporter.notice(
        "SimGrid's Alltoall aborts on these ranks at this size, so the replay uses smpi/alltoall:basic_linear.",
      );
      settings = { ...settings, ...SAFE_ALLTOALL };
    } else {
      const buffered = thresholdSettings({ asyncSmall: 0, sendIsDetached: MAX_MESSAGE_BYTES });
      throw isDeadlock ? deadlock(await attempt(buffered)) : failure(lines);
    }
  }
}

async function play(
  simulator: Simulator,
  simulation: Simulation,
  recording: Stored,
  immediates: Immediates,
  reporter: Reporter,
): Promise<string[]> {
  const { folder, realSeconds, stoppedAtLimit, ranks, change = UNCHANGED, timeline } = recording;
  const args = [
    'input',
    String(ranks.length),
    String(realSeconds),
    stoppedAtLimit ? 'cut' : 'whole',
    immediates === 'ask' ? 'ask' : 'go',
    ...[change.latency, change.bandwidth, change.speed].map(String),
  ];
  const hosts = immediates === 'helpers' ? [...simulation.hosts, ...simulation.hosts] : simulation.hosts;
  let firstSeconds: number | undefined;
  const onLine = (line: string): void => {
    const [[fraction = 0] = []] = rowsOf([line], 'progress');
    if (fraction === 0) return;
    const seconds = performance.now() / 1000 - (firstSeconds ??= performance.now() / 1000);
    if (seconds >= QUIET_SECONDS) reporter.progress('replaying', fraction, (seconds * (1 - fraction)) / fraction);
  };
  const env = { SMPITUNE_TIMELINE: timeline ?? '', SMPITUNE_SLICES: String(MOST_SLICES) };
  const run = { args, env, folder, seconds: Infinity, onLine };
  return (await simulator.runTool(replayProgram(), { ...simulation, hosts }, run)).lines;
}

function rowsOf(lines: readonly string[], kind: string): number[][] {
  return lines.filter((line) => line.startsWith(`@${kind} `)).map((line) => line.split(' ').slice(1).map(Number));
}

function replayedFrom(lines: readonly string[], { callNames, ranks, change }: Stored): Played {
  const timesOf = ([real = 0, simulated = 0]: number[], count = ranks.length): Times => ({
    realSeconds: real / count,
    simulatedSeconds: simulated / count,
  });
  const replayed = {
    ...timesOf(at(rowsOf(lines, 'total'), 0), 1),
    calls: rowsOf(lines, 'call').map(([call = 0, asRecorded, size = 0, count = 0, bytes = 0, ...times]) => ({
      call: callNames[call] ?? `call ${call}`,
      fromBytes: Math.floor(SIZE_CLASS_FACTOR ** (size - 1)),
      toBytes: SIZE_CLASS_FACTOR ** size - 1,
      asRecorded: asRecorded === 1,
      count,
      bytes,
      ...timesOf(times),
      waitingSeconds: at(times, 2) / ranks.length,
    })),
    along: rowsOf(lines, 'along').map((times) => timesOf(times)),
    strided: timesOf(at(rowsOf(lines, 'strided'), 0)),
  };
  // Where messages are free, what is left of a call is a wait for a rank that a collective passes through.
  const byRank = rowsOf(lines, 'rank').map((row) => ({
    computingSeconds: at(row, 0),
    transferringSeconds: change?.isIdeal ? 0 : at(row, 1),
    waitingSeconds: at(row, 2) + (change?.isIdeal ? at(row, 1) : 0),
    asRecordedSeconds: at(row, 3),
    holdingUpSeconds: at(row, 4),
  }));
  const [blockingBytes = 0, memoryBytes = 0, ownThresholds] = at(rowsOf(lines, 'needs'), 0);
  const hasMergedCalls = lines.includes('@merged');
  return {
    ...replayed,
    spent: timeSpentIn(replayed, byRank),
    blockingBytes,
    hasOwnThresholds: ownThresholds === 1,
    memoryBytes,
    hasMergedCalls,
  };
}

const LINEAR_COLLECTIVES: Warning = {
  code: 'linear-collectives',
  message:
    "The ranks start their non-blocking collectives in different orders, so SimGrid's own are replayed. Those are linear, and its MPI_Ibarrier lets ranks leave early.",
  remedy: 'Do not trust the time of these calls on many ranks.',
};

const ORDER_LOST: Warning = {
  code: 'order-lost',
  message:
    "With this platform's eager threshold, SimGrid loses the order of the program's messages and deadlocks. The program is not at fault. It was replayed without that threshold, so small messages start only when their receive is posted.",
  remedy: 'Use the compiled platform, or give smpirun --cfg=smpi/async-small-thresh:0.',
};

/** `buffered` is what the replay printed when no MPI_Send blocked. */
function deadlock(buffered: readonly string[]): SmpituneError {
  const [[unreceived] = []] = rowsOf(buffered, 'unreceived');
  const [message, remedy] =
    unreceived === 0
      ? [
          'The replay deadlocks, because the program counts on a send returning at a size for which this platform has a rendezvous.',
          'It would hang on that cluster too. Post the receive first, or use MPI_Isend.',
        ]
      : [
          'The replay deadlocks, through no known fault of the program: smpitune cannot repeat something that it did.',
          'Record it again with this release. The manual has the limits of a replay.',
        ];
  return new SmpituneError('run', 'deadlock', message, remedy);
}

function failure(lines: readonly string[]): SmpituneError {
  const said = lastLines(lines.filter((line) => !/--cfg=|^@progress/.test(line)));
  const cause = lines.find((line) => line.startsWith('@failed '))?.replace('@failed ', '');
  return cause === undefined
    ? new SmpituneError(
        'run',
        'replay-failed',
        'SimGrid ended the replay.',
        'Check the platform, and that it has these hosts.',
        said,
      )
    : new SmpituneError(
        'run',
        'replay-failed',
        `The replay failed: ${cause}.`,
        'Record it again with this release. The manual has the limits of a replay.',
      );
}
