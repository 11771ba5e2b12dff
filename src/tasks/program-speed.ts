import { resolve } from 'node:path';
import { median, sum } from 'simple-statistics';
import { badFile, badOption, SmpituneError } from '../base/errors.js';
import { formatBytes } from '../base/format.js';
import { leastBy } from '../base/lists.js';
import { Reporter } from '../base/progress.js';
import type { Warning } from '../base/schema/common.js';
import type { Recording } from '../base/schema/recording.js';
import { matchStretches } from '../check/computing/match.js';
import { observeProgram } from '../check/computing/observe.js';
import { ratiosOf, type Ratios } from '../check/computing/ratio.js';
import { assertSimgrid, withSimulator, type SimulatorOptions } from '../check/simulator/simulate.js';
import { readEvents } from '../files/events.js';
import { RecordingFolder } from '../files/recording.js';
import { observerProgram } from '../mpi/build/programs.js';
import { resolveSimulated } from '../mpi/record/user-program.js';
import { formatSpeed } from '../platform/settings/speed.js';
import { doubtsOnRatio, lessFullWarning } from '../report/wording/computing.js';
import { sharedProcessorWarning } from '../report/wording/replay.js';
import { onRun } from './replay/place-recording.js';
import { describeEdit, editedPlatform, loadResult, withCurrentSettings } from './shared/load-result.js';
import { openEngine } from './shared/open-engine.js';
import { flagsFor, type SpeedOptions, type SpeedResult } from './speed.js';

/** `launcher` and `mpicc` default to `smpirun` and `smpicc`. */
export interface ProgramSpeedOptions extends SpeedOptions, SimulatorOptions {
  /** Chooses among several runs in one folder. */
  prefix?: string;
  /** Use the classic platform, and compile no other. */
  xml?: boolean;
  /** A file for the program's standard input. Default: none. */
  input?: string;
}

/** `flopsPerSecond` is the speed of the run's hosts times `ratio`. The parts are those of the middle simulation. */
export interface ProgramSpeedResult extends SpeedResult, Ratios {
  program: string;
  ranks: number;
  simgridVersion: string;
  /** Of each simulation. `ratio` is their median. */
  ratios: number[];
  warnings: Warning[];
}

const [MOST_SIMULATIONS, BUDGET_SECONDS] = [7, 6];
/** The calls of both sides may have to fit in memory. */
const MOST_RECORDED_BYTES = 2 ** 28;

/** The flag with which `program`, the smpicc build of what was recorded, computes on the run's hosts as it really did. */
export async function programSpeed(
  folder: string,
  run: string,
  [name, ...args]: readonly string[],
  options: ProgramSpeedOptions = {},
): Promise<ProgramSpeedResult> {
  if (!name) throw badOption('The program is missing.', 'Give its smpicc build and its arguments after --.');
  const reporter = new Reporter(options);
  const assertUnchanged = new RecordingFolder(folder).watch();
  const recording = await new RecordingFolder(folder).open();
  assertComparable(folder, recording);
  const loaded = await loadResult(run, options.prefix, reporter);
  const program = { path: resolveSimulated(name), args, input: options.input && resolve(options.input) };
  assertSimgrid(options.launcher);
  const result = await withCurrentSettings(loaded, options.probeDir, reporter);
  const simulation = (await openEngine(loaded, result, options, reporter)).carry(onRun(recording, result));
  const [ranks, hostSpeed] = [recording.ranks.length, formatSpeed(result.platform.flopsPerSecond)];

  const { all, simgridVersion } = await withSimulator(options, reporter, async (simulator) => {
    // Or else compiling would use up the time for repeating.
    await simulator.build(observerProgram());
    const all = await repeat(reporter, async () => {
      const simulated = await observeProgram(simulator, simulation, program, recording);
      assertUnchanged();
      return ratiosOf(
        matchStretches(ranks, (rank) => readEvents(folder, rank, recording.callNames), simulated),
        ranks,
      );
    });
    return { all, simgridVersion: simulator.version };
  });
  const ratios = all.map(({ ratio }) => ratio);
  const ratio = median(ratios);
  const found = { ...leastBy(all, (one) => Math.abs(one.ratio - ratio)), ratio, ratios };

  const edited = editedPlatform(loaded);
  const warnings = [
    edited !== undefined && {
      code: 'edit-ignored',
      message: `${edited} ${describeEdit(loaded)}. The flag is for the run's own hosts, of ${hostSpeed}.`,
      remedy: 'On hosts that you have made twice as fast, the program then computes in half the recorded time.',
    },
    sharedProcessorWarning(recording),
    lessFullWarning(recording, result.platform.cores),
    ...doubtsOnRatio(found),
  ];
  for (const warning of warnings) if (warning) reporter.warn(warning);
  const flags = await flagsFor(1e9 * parseFloat(hostSpeed) * ratio, options, reporter);
  return { ...flags, program: recording.program, ranks, simgridVersion, ...found, warnings: reporter.warnings };
}

function assertComparable(folder: string, { ranks, stoppedAtLimit }: Recording): void {
  const bytes = sum(ranks.map((rank) => rank.bytes));
  const cause = stoppedAtLimit
    ? 'the recording stopped at its limit, before the program ended.'
    : `it has ${formatBytes(bytes)} of calls, and up to ${formatBytes(MOST_RECORDED_BYTES)} can be compared.`;
  if (stoppedAtLimit || bytes > MOST_RECORDED_BYTES) throw badFile(folder, cause, 'Record a case with fewer steps.');
}

/** One at a time, since two would slow each other and write the same files. */
async function repeat(reporter: Reporter, simulate: () => Promise<Ratios>): Promise<Ratios[]> {
  const all: Ratios[] = [];
  const start = performance.now();
  for (let isTimeLeft = true; isTimeLeft && all.length < MOST_SIMULATIONS;) {
    reporter.stage(all.length === 0 ? 'Simulating the program' : `Simulating it again (${all.length + 1})`);
    const began = performance.now();
    try {
      all.push(await simulate());
    } catch (error) {
      if (all.length === 0 || !(error instanceof SmpituneError)) throw error;
      reporter.warn({
        code: 'not-repeatable',
        message: `Simulation ${all.length + 1} went otherwise than the first, and is left out. ${error.message}`,
        remedy: 'Does the program read what its last run wrote, such as a checkpoint? Turn that off.',
      });
      break;
    }
    const now = performance.now();
    isTimeLeft = now - start + (now - began) <= 1000 * BUDGET_SECONDS;
  }
  return all;
}
