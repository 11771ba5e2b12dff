import { sortedUnique } from '../../base/lists.js';
import type { Reporter } from '../../core/progress.js';
import { protocolAt, switchesOf, type Switches } from '../../core/protocols.js';
import type { Session } from '../../launch/session.js';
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
import { inParallel, simgridVersionOf, withSimulator, type SimulatorOptions } from '../../simulator/simulate.js';
import { Stages, type OnDisk } from '../../simulator/stages.js';
import { oracleOf } from './search.js';

/** A threshold set by hand to "never" would otherwise cost gigabytes to check. */
const MAX_CHECKED_BYTES = 2 ** 28;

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
  const switches = switchesOf(result);
  const replay = async (
    session: Session,
  ): Promise<{ sizes: Predictor; patterns: PatternPredictor; version: string }> => ({
    sizes: await replaySizes(session, model, route),
    patterns: await new PatternReplay(stages.patterns.get(undefined) ?? {}).run(session),
    version: simgridVersionOf(session),
  });

  const validation = await withSimulator(options, reporter, async (simulator): Promise<Validation> => {
    const plain = { platform: formatPlatform(route), hosts: hostsFor([1, 1]) };
    const ours = await simulator.run(stages.pair, 'timings', replay);
    const defaults = await simulator.run(plain, 'timings', replay);
    const wide = await inParallel(
      [...stages.patterns].filter(([ranks]) => ranks !== undefined),
      ([ranks, points]) =>
        simulator.run(stages.ranks(ranks), 'timings', (session) => new PatternReplay(points).run(session)),
    );
    const patterns: PatternPredictor = (name, point) =>
      [ours.patterns, ...wide].map((some) => some(name, point)).find(Boolean);
    const sizes = sameHost?.model.curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes);
    const trips =
      sizes && (await simulator.run(stages.sameHost, 'timings', (session) => replayRoundTrips(session, sizes)));
    return {
      method: 'simgrid',
      simgridVersion: ours.version,
      protocolChecks: await simulator.run(stages.pair, 'questions', (session) => checkProtocols(session, switches)),
      programs: await simulator.run(stages.pair, 'program', (session) => scorePrograms(session, model)),
      ...scoreModel(model, switches, ours.sizes, defaults.sizes),
      ...withSameHost(scorePatterns(model, ours.sizes, patterns, defaults.patterns), sameHost?.model, trips),
    };
  });
  if (!switchesAsExpected(validation)) {
    const remedy =
      "Compare the platform's thresholds with the result's, or write the platform again with smpitune fit.";
    reporter.warn({ code: 'protocol-mismatch', message: describeProtocolChecks(validation) ?? '', remedy });
  }
  return validation;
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
