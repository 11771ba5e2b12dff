import { sortedUnique } from '../../base/lists.js';
import type { Reporter } from '../../core/progress.js';
import { protocolAt, switchesOf, type Switches } from '../../core/protocols.js';
import { Session } from '../../launch/session.js';
import { formatPlatform } from '../../platform/write.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { ProtocolCheck, Validation } from '../../schema/validation.js';
import { Inquiry } from '../../search/inquiry.js';
import { describeProtocolChecks } from '../../simulator/describe.js';
import { scoreModel } from '../../simulator/score.js';
import { simulateSizes, withSimulator, type SimulatorOptions } from '../../simulator/simulate.js';
import { oracleOf } from './search.js';

/** A threshold set by hand to "never" would otherwise cost gigabytes to check. */
const MAX_CHECKED_BYTES = 2 ** 28;

/** Replays the measured sizes under smpirun: on this platform, and on the same links with SimGrid's defaults. */
export async function checkInSimgrid(
  result: CalibrationResult,
  files: { platform: string; hostfile?: string },
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Validation> {
  reporter.stage('Checking the settings in SimGrid');
  const { model, route } = result;
  const switches = switchesOf(result);
  const replay = (session: Session): ReturnType<typeof simulateSizes> => simulateSizes(session, model, route);

  const ours = await withSimulator(files, options, reporter, async (target) => ({
    predictor: await Session.with(target, 'timings', replay),
    protocolChecks: await Session.with(target, 'questions', (session) => checkProtocols(session, switches)),
    version: target.hello?.mpiVersion.replace('SMPI Version', 'SimGrid') ?? null,
  }));
  const defaults = await withSimulator({ platform: formatPlatform(route) }, options, reporter, (target) =>
    Session.with(target, 'timings', replay),
  );

  const validation: Validation = {
    method: 'simgrid',
    simgridVersion: ours.version,
    protocolChecks: ours.protocolChecks,
    ...scoreModel(model, switches, ours.predictor, defaults),
  };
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
