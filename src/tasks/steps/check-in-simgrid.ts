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
import { scorePatterns } from '../../simulator/pattern-score.js';
import { PatternReplay, replaySizes } from '../../simulator/replay.js';
import { scoreModel } from '../../simulator/score.js';
import { simgridVersionOf, withSimulator, type Simulation, type SimulatorOptions } from '../../simulator/simulate.js';
import { oracleOf } from './search.js';

/** A threshold set by hand to "never" would otherwise cost gigabytes to check. */
const MAX_CHECKED_BYTES = 2 ** 28;

/** Replays the measured sizes and patterns under smpirun: on this platform, and on the same links with SimGrid's defaults. */
export async function checkInSimgrid(
  result: CalibrationResult,
  simulation: Simulation,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Validation> {
  reporter.stage('Checking the settings in SimGrid');
  const { model, route } = result;
  const switches = switchesOf(result);
  const replay = async (
    session: Session,
  ): Promise<{ sizes: Predictor; patterns: PatternPredictor; version: string }> => ({
    sizes: await replaySizes(session, model, route),
    patterns: await new PatternReplay(model.patterns).run(session),
    version: simgridVersionOf(session),
  });

  const validation = await withSimulator(options, reporter, async (simulator): Promise<Validation> => {
    const ours = await simulator.run(simulation, 'timings', replay);
    const defaults = await simulator.run(
      { platform: formatPlatform(route), hosts: hostsFor([1, 1]) },
      'timings',
      replay,
    );
    return {
      method: 'simgrid',
      simgridVersion: ours.version,
      protocolChecks: await simulator.run(simulation, 'questions', (session) => checkProtocols(session, switches)),
      ...scoreModel(model, switches, ours.sizes, defaults.sizes),
      ...scorePatterns(model, ours.sizes, ours.patterns, defaults.patterns),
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
