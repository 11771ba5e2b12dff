import { SmpituneError } from '../../base/errors.js';
import { at, sortedUnique } from '../../base/lists.js';
import type { Reporter } from '../../core/progress.js';
import { protocolAt, switchesOf, type Switches } from '../../core/protocols.js';
import type { Session } from '../../launch/session.js';
import type { Purpose } from '../../launch/target.js';
import { formatPlatform, hostsFor } from '../../platform/write.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { ProtocolCheck, Validation } from '../../schema/validation.js';
import { Inquiry } from '../../search/inquiry.js';
import type { PatternPredictor, Predictor } from '../../settings/formula.js';
import { describeProtocolChecks } from '../../simulator/describe.js';
import { scorePatterns, withSameHost } from '../../simulator/pattern-score.js';
import { scorePrograms } from '../../simulator/programs.js';
import { PatternReplay, replayRoundTrips, replaySizes } from '../../simulator/replay.js';
import { scoreModel } from '../../simulator/score.js';
import {
  inParallel,
  simgridVersionOf,
  withSimulator,
  type Simulation,
  type SimulatorOptions,
} from '../../simulator/simulate.js';
import { Stages, type OnDisk } from '../../simulator/stages.js';
import { oracleOf } from './search.js';

/** A threshold set by hand to "never" would otherwise cost gigabytes to check. */
const MAX_CHECKED_BYTES = 2 ** 28;

interface Replayed {
  sizes: Predictor;
  patterns: PatternPredictor;
  version: string;
}

/** Replays the measured sizes and patterns under smpirun: on this platform, and on the same links with SimGrid's defaults. */
export async function checkInSimgrid(
  result: CalibrationResult,
  onDisk: OnDisk,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Validation> {
  reporter.stage('Checking the settings in SimGrid');
  const { model, route, sameHost } = result;
  const stages = new Stages(result, onDisk);
  const { ofPair, wide } = stages.patterns;
  const switches = switchesOf(result);
  const replay = async (session: Session): Promise<Replayed> => ({
    sizes: await replaySizes(session, model, route),
    patterns: await new PatternReplay(ofPair).run(session),
    version: simgridVersionOf(session),
  });

  const validation = await withSimulator(options, reporter, async (simulator): Promise<Validation> => {
    const plain = { platform: formatPlatform(route), hosts: hostsFor([1, 1]) };
    const sizes = sameHost?.model.curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes);
    const replays = wide.map(({ points }) => new PatternReplay(points));
    const found: { ours?: Replayed; defaults?: Replayed; trips?: number[] } & Pick<
      Validation,
      'protocolChecks' | 'programs'
    > = { protocolChecks: [], programs: [] };
    const part =
      (what: string, simulation: Simulation, purpose: Purpose, use: (session: Session) => Promise<unknown>) => () =>
        simulator.run(simulation, purpose, use).catch((error: unknown) => warnOfLostPart(what, error, reporter));
    const parts: (() => Promise<unknown>)[] = [
      async () => (found.ours = await simulator.run(stages.pair, 'timings', replay)),
      ...wide.map(({ simulation, points }, index) =>
        part(Object.keys(points).join(', '), simulation, 'timings', (session) => at(replays, index).run(session)),
      ),
      part("SimGrid's defaults", plain, 'timings', async (session) => (found.defaults = await replay(session))),
      part(
        'the programs',
        stages.pair,
        'program',
        async (session) => (found.programs = await scorePrograms(session, model)),
      ),
      ...(sizes
        ? [
            part(
              'messages within a host',
              stages.sameHost,
              'timings',
              async (session) => (found.trips = await replayRoundTrips(session, sizes)),
            ),
          ]
        : []),
      async () =>
        (found.protocolChecks = await simulator.run(stages.pair, 'questions', (session) =>
          checkProtocols(session, switches),
        )),
    ];
    await inParallel(parts, (run) => run());

    const { ours, defaults, trips, protocolChecks, programs } = found;
    if (!ours) throw new Error('The pair was not simulated');
    const patterns: PatternPredictor = (name, point) =>
      [ours.patterns, ...replays.map(({ predict }) => predict)].map((some) => some(name, point)).find(Boolean);
    return {
      method: 'simgrid',
      simgridVersion: ours.version,
      protocolChecks,
      programs,
      ...scoreModel(model, switches, ours.sizes, defaults?.sizes),
      ...withSameHost(scorePatterns(model, ours.sizes, patterns, defaults?.patterns), trips && sameHost?.model, trips),
    };
  });
  if (!switchesAsExpected(validation)) {
    const remedy =
      "Compare the platform's thresholds with the result's, or write the platform again with smpitune fit.";
    reporter.warn({ code: 'protocol-mismatch', message: describeProtocolChecks(validation) ?? '', remedy });
  }
  return validation;
}

function warnOfLostPart(what: string, error: unknown, reporter: Reporter): void {
  if (!(error instanceof SmpituneError)) throw error;
  reporter.warn({
    code: 'validation-partial',
    message: `The simulation of ${what} failed, so the errors lack what it had not finished. ${error.message}`,
    remedy: error.lastLines[0] === undefined ? error.remedy : `SimGrid said: ${error.lastLines[0]}`,
  });
}

export function switchesAsExpected({ protocolChecks }: Validation): boolean {
  return protocolChecks.every(({ expected, simulated }) => expected === simulated);
}

async function checkProtocols(session: Session, switches: Switches): Promise<ProtocolCheck[]> {
  const inquiry = new Inquiry(oracleOf(session));
  const sizes = sortedUnique([switches.asyncSmall, switches.sendIsDetached].flatMap((size) => [size - 1, size]));
  const checks: ProtocolCheck[] = [];
  for (const sizeBytes of sizes.filter((size) => size >= 0 && size <= MAX_CHECKED_BYTES)) {
    checks.push({ sizeBytes, expected: protocolAt(switches, sizeBytes), simulated: await inquiry.classify(sizeBytes) });
  }
  return checks;
}
