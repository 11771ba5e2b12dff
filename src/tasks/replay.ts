import { resolve } from 'node:path';
import { badOption } from '../base/errors.js';
import {
  adviceOn,
  adviceOnIsend,
  adviceOnProgram,
  adviceOnScores,
  byCall,
  doubtsOn,
  largestGaps,
} from '../check/replay/gap.js';
import { assertTolerance } from '../check/compare/verdict.js';
import { ignoredEdits } from '../platform/compiled/tables.js';
import { hostsOf } from '../base/layout.js';
import { Reporter, type TaskOptions } from '../base/progress.js';
import { assertReplaceable, writeOutput } from '../files/output.js';
import { RecordingFolder } from '../files/recording.js';
import { readText } from '../files/text.js';
import { parseXml } from '../files/xml.js';
import { configEntries } from '../platform/xml/edit.js';
import type { Recording, ReplayResult } from '../base/schema/recording.js';
import type { CalibrationResult } from '../base/schema/result.js';
import { offBy } from '../check/score/patterns.js';
import { parseChange } from '../check/replay/what-if.js';
import { assertSimgrid, withSimulator, type SimulatorOptions } from '../check/simulator/simulate.js';
import { sharedProcessorWarning, unrecordedWarning } from '../report/wording/replay.js';
import { replayAll } from './replay/replay-all.js';
import { onPlatform, onRun, openPlatform } from './replay/place-recording.js';
import { CLASSIC } from '../check/simulator/engine.js';
import { openEngine } from './shared/open-engine.js';
import { describeEdit, editedPlatform, loadResult, withCurrentSettings } from './shared/load-result.js';

/** `launcher` and `mpicc` default to `smpirun` and `smpicc`. */
export interface ReplayOptions extends TaskOptions, SimulatorOptions {
  /** In place of a run: any platform, XML or compiled. */
  platform?: string;
  /** With `platform`: the host of each rank. Default: the recorded placement, on its compute nodes. */
  hostfile?: string;
  /** Chooses among several runs in one folder. */
  prefix?: string;
  /** On a run: use the classic platform, and compile nothing. */
  xml?: boolean;
  /** Beyond this share, the result `differs`. */
  tolerance?: number;
  /** An HTML page to write. */
  output?: string;
  /** Each is `ideal`, or factors such as `latency=2,bandwidth=0.5,speed=2`. */
  whatIf?: string[];
  /** A JSON file to write, with the real and the simulated timeline. */
  trace?: string;
  force?: boolean;
}

/** Repeats a recording in SimGrid, on a run's platform or on `options.platform`. Needs no MPI. */
export async function replay(
  folder: string,
  run: string | undefined,
  options: ReplayOptions = {},
): Promise<ReplayResult> {
  checkOptions(run, options);
  const { hostfile, tolerance = null, output = null } = options;
  const reporter = new Reporter(options);
  const assertUnchanged = new RecordingFolder(folder).watch();
  const recording = await new RecordingFolder(folder).open();
  const loaded = run === undefined ? undefined : await loadResult(run, options.prefix, reporter);
  assertSimgrid(options.launcher);
  const result = loaded && (await withCurrentSettings(loaded, options.probeDir, reporter));
  const path = loaded ? editedPlatform(loaded) : options.platform;
  if (loaded && path) reporter.notice(`${path} ${describeEdit(loaded)}; it is simulated as it is now, and as it was.`);

  const engine = loaded && result ? await openEngine(loaded, result, options, reporter) : CLASSIC;

  const { played: replayed, ...answers } = await withSimulator(options, reporter, async (simulator) => {
    const placed =
      result && path === undefined
        ? onRun(recording, result)
        : await onPlatform(
            recording,
            await openPlatform(path ?? '', options, reporter),
            { hostfile, result },
            simulator,
            reporter,
          );
    const simulation = engine.carry(placed);
    if (loaded && path !== undefined && engine.kind === 'compiled')
      ignoredEdits(loaded.result.settings, configEntries(parseXml(readText(path)))).forEach(reporter.warn);
    const unedited = result && path !== undefined ? engine.carry(onRun(recording, result)) : undefined;
    const platforms = { simulation, unedited, replayedOn: run ?? options.platform ?? '' };
    return replayAll(simulator, platforms, { ...recording, folder, assertUnchanged }, options, reporter);
  });

  const { realSeconds, simulatedSeconds, calls, along } = replayed;
  const shared = sharedProcessorWarning(recording);
  const advice = shared
    ? [shared]
    : result
      ? [...adviceOn(replayed, recording, result), ...adviceOnIsend(replayed, result, replayed.hasOwnThresholds)]
      : [];
  advice.forEach(reporter.warn);
  // What was never measured explains a gap better than a score does.
  if (result && path === undefined && describes(result, recording) && advice.length === 0)
    adviceOnScores(replayed, result).forEach(reporter.warn);
  adviceOnProgram(replayed, recording).forEach(reporter.warn);
  const doubts = doubtsOn(replayed, recording);
  if (doubts.unrecordedProcesses > 0) reporter.warn(unrecordedWarning(doubts.unrecordedProcesses));
  const document: ReplayResult = {
    format: 1,
    program: recording.program,
    ...answers,
    ranks: recording.ranks.length,
    hosts: hostsOf(recording.ranks),
    realSeconds,
    simulatedSeconds,
    offBy: offBy(simulatedSeconds / realSeconds) || 0,
    ...doubts,
    isRecordedCluster: result !== undefined && describes(result, recording),
    sharedProcessor: shared !== undefined,
    tolerance,
    differs: tolerance !== null && (doubts.simulatedOffBy > tolerance || doubts.unrecordedProcesses > 0),
    largestGaps: largestGaps(calls),
    asRecorded: byCall(calls.filter(({ asRecorded }) => asRecorded)).map(({ call, realSeconds: own }) => ({
      call,
      share: own / realSeconds,
    })),
    calls,
    along,
    strided: replayed.strided,
    output,
    warnings: reporter.warnings,
  };
  if (output !== null)
    writeOutput(output, (await import('../report/pages/replay-page.js')).renderReplay(document), options.force);
  return document;
}

function checkOptions(run: string | undefined, options: ReplayOptions): void {
  const { platform, hostfile, tolerance, output, force, whatIf = [], trace, launcher = '' } = options;
  whatIf.forEach(parseChange);
  if (/\s(--?trace|--cfg=tracing)/.test(launcher))
    throw badOption(
      "A replay cannot write SimGrid's own trace.",
      'Leave that out of --launcher, and give --trace FILE.json.',
    );
  if (trace === '' || (trace !== undefined && output !== undefined && resolve(trace) === resolve(output)))
    throw badOption('The trace needs a file of its own.', 'Give --trace a name such as trace.json.');
  if (trace !== undefined) assertReplaceable(trace, force, undefined, undefined, '--trace');
  if ((run === undefined) === (platform === undefined))
    throw badOption('A replay needs one platform.', "After the recording, give a run's folder or --platform FILE.");
  if (hostfile !== undefined && platform === undefined)
    throw badOption('On a run, the ranks keep their recorded placement.', 'Give --platform with --hostfile.');
  if (tolerance !== undefined) assertTolerance(tolerance);
  if (output !== undefined) assertReplaceable(output, force);
}

/** Did the run measure the recording's MPI, on one of its hosts? */
function describes({ hosts, model, mpiVersion }: CalibrationResult, recording: Recording): boolean {
  const measured = new Set([...hosts, ...(model.cluster?.hosts.map(({ name }) => name) ?? [])]);
  return mpiVersion === recording.mpiVersion && recording.ranks.some(({ host }) => measured.has(host));
}
