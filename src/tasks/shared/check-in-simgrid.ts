import { SmpituneError } from '../../base/errors.js';
import { counted } from '../../base/format.js';
import { at, sortedUnique } from '../../base/lists.js';
import type { Reporter } from '../../core/progress.js';
import { finiteThresholds, protocolAt, type FiniteThresholds } from '../../core/protocols.js';
import type { Session } from '../../launch/session.js';
import type { Purpose } from '../../launch/target.js';
import { formatPlatform, hostsFor } from '../../platform/write.js';
import type { CalibrationResult } from '../../schema/result.js';
import type { ProtocolCheck, Validation } from '../../schema/validation.js';
import { scoreModel } from '../../score/calls.js';
import { scorePatterns, withSameHost } from '../../score/patterns.js';
import { Inquiry } from '../../search/inquiry.js';
import type { PatternPredictor, Predictor } from '../../settings/formula.js';
import { PatternSimulation, simulateCalls, simulateTrips } from '../../simulator/experiments.js';
import { scorePrograms } from '../../simulator/programs.js';
import { Setups, type OnDisk } from '../../simulator/setups.js';
import {
  inParallel,
  simgridVersionOf,
  withSimulator,
  type Simulation,
  type SimulatorOptions,
} from '../../simulator/simulate.js';
import { describeProtocolChecks } from '../../wording/result.js';
import { oracleOf } from './search.js';

/** A threshold set by hand to "never" would otherwise cost gigabytes to check. */
const MAX_CHECKED_BYTES = 2 ** 28;

interface Simulated {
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
  const setups = new Setups(result, onDisk);
  const { pair } = setups;
  const { ofPair, wide } = setups.patterns;
  if (setups.grownTo !== undefined) {
    reporter.warn({
      code: 'scored-elsewhere',
      message: `The platform has ${counted(result.platform.nodes, 'host')}. What was measured on more is scored on a platform of ${setups.grownTo}, written anew and without any edit of yours.`,
      remedy: `To score the very platform, fit with --nodes ${setups.grownTo} or more.`,
    });
  }
  const thresholds = finiteThresholds(result);
  const simulate = async (session: Session): Promise<Simulated> => ({
    sizes: await simulateCalls(session, model, route),
    patterns: await new PatternSimulation(ofPair).run(session),
    version: simgridVersionOf(session),
  });

  const validation = await withSimulator(options, reporter, async (simulator): Promise<Validation> => {
    const plain = { platform: formatPlatform(route), hosts: hostsFor([1, 1]) };
    const sizes = sameHost?.model.curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes);
    const simulations = wide.map(({ points }) => new PatternSimulation(points));
    const found: { ours?: Simulated; defaults?: Simulated; trips?: number[] } & Pick<
      Validation,
      'protocolChecks' | 'programs'
    > = { protocolChecks: [], programs: [] };
    const part =
      (what: string, simulation: Simulation, purpose: Purpose, use: (session: Session) => Promise<unknown>) => () =>
        simulator.run(simulation, purpose, use).catch((error: unknown) => warnOfLostPart(what, error, reporter));
    const parts: (() => Promise<unknown>)[] = [
      async () => (found.ours = await simulator.run(pair, 'timings', simulate)),
      ...wide.map(({ simulation, points }, index) =>
        part(Object.keys(points).join(', '), simulation, 'timings', (session) => at(simulations, index).run(session)),
      ),
      part("SimGrid's defaults", plain, 'timings', async (session) => (found.defaults = await simulate(session))),
      part('the programs', pair, 'program', async (session) => (found.programs = await scorePrograms(session, model))),
      ...(sizes
        ? [
            part(
              'messages within a host',
              setups.sameHost,
              'timings',
              async (session) => (found.trips = await simulateTrips(session, sizes)),
            ),
          ]
        : []),
      async () =>
        (found.protocolChecks = await simulator.run(pair, 'questions', (session) =>
          checkProtocols(session, thresholds),
        )),
    ];
    await inParallel(parts, (run) => run());

    const { ours, defaults, trips, protocolChecks, programs } = found;
    if (!ours) throw new Error('The pair was not simulated');
    const patterns: PatternPredictor = (name, point) =>
      [ours.patterns, ...simulations.map(({ predict }) => predict)].map((some) => some(name, point)).find(Boolean);
    return {
      method: 'simgrid',
      simgridVersion: ours.version,
      protocolChecks,
      programs,
      ...scoreModel(model, thresholds, ours.sizes, defaults?.sizes),
      ...withSameHost(scorePatterns(model, ours.sizes, patterns, defaults?.patterns), trips && sameHost?.model, trips),
    };
  });
  if (!protocolsAsExpected(validation)) {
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

export function protocolsAsExpected({ protocolChecks }: Validation): boolean {
  return protocolChecks.every(({ expected, simulated }) => expected === simulated);
}

async function checkProtocols(session: Session, thresholds: FiniteThresholds): Promise<ProtocolCheck[]> {
  const inquiry = new Inquiry(oracleOf(session));
  const sizes = sortedUnique([thresholds.asyncSmall, thresholds.sendIsDetached].flatMap((size) => [size - 1, size]));
  const checks: ProtocolCheck[] = [];
  for (const sizeBytes of sizes.filter((size) => size >= 0 && size <= MAX_CHECKED_BYTES)) {
    checks.push({
      sizeBytes,
      expected: protocolAt(thresholds, sizeBytes),
      simulated: await inquiry.classify(sizeBytes),
    });
  }
  return checks;
}
