import { counted } from '../base/format.js';
import type { Reporter } from '../base/progress.js';
import { finiteThresholds, thresholdsOf } from '../base/protocols.js';
import { fillingOf } from '../base/series.js';
import type { Session } from '../mpi/launch/session.js';
import type { Purpose } from '../mpi/launch/target.js';
import { formatPlatform, hostsFor } from '../platform/xml/write.js';
import type { CalibrationResult } from '../base/schema/result.js';
import type { Validation } from '../base/schema/validation.js';
import { scoreModel } from './score/calls.js';
import { doubtsAbout } from './score/doubts.js';
import { scoreLayouts, type ScoredTimings } from './score/layouts.js';
import { scorePatterns, withSameHost } from './score/patterns.js';
import type { PatternPredictor, Predictor } from '../platform/classic/formula.js';
import { PatternSimulation, simulateCalls, simulateTrips } from './simulator/experiments.js';
import { simulateLayouts } from './simulator/layouts.js';
import { scorePrograms } from './simulator/programs.js';
import { Setups, type OnDisk } from './simulator/setups.js';
import {
  inParallel,
  simgridVersionOf,
  warnOfLostPart,
  withSimulator,
  type Simulation,
  type SimulatorOptions,
} from './simulator/simulate.js';
import { checkProtocols, describeProtocolChecks, protocolsAsExpected } from './protocols.js';
import { CLASSIC, type Engine } from './simulator/engine.js';
import { surveyUnserved } from './simulator/survey.js';

interface Simulated {
  sizes: Predictor;
  patterns: PatternPredictor;
  version: string;
}

/** Replays the measured sizes and patterns under smpirun: on this platform, and on the same links with SimGrid's defaults. */
export async function checkInSimgrid(
  result: CalibrationResult,
  engine: Engine,
  onDisk: OnDisk,
  options: SimulatorOptions,
  reporter: Reporter,
  logs: ScoredTimings = { timings: result.model.layouts, leftOut: [] },
): Promise<Validation> {
  reporter.stage('Checking the platform in SimGrid');
  const { model, route, sameHost } = result;
  const setups = new Setups(result, onDisk);
  const { pair } = setups;
  const { ofPair, wide } = setups.patterns;
  for (const series of logs.timings) setups.filled(fillingOf(series));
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

  const sizes = sameHost?.model.curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes);
  const validation = await withSimulator(options, reporter, async (simulator): Promise<Validation> => {
    const tasks: (() => Promise<unknown>)[] = [];
    /** Gives what will hold the answer. A simulation that has a name may fail, at the cost of a warning. */
    const later = <T>(
      what: string | null,
      simulation: Simulation,
      purpose: Purpose,
      use: (session: Session) => Promise<T>,
    ): { value?: T } => {
      const answer: { value?: T } = {};
      const task = async (): Promise<T> => (answer.value = await simulator.run(simulation, purpose, use));
      tasks.push(what === null ? task : () => task().catch((error: unknown) => warnOfLostPart(what, error, reporter)));
      return answer;
    };
    const onPairs = (
      some: Engine,
      what: string | null,
    ): { far: { value?: Simulated }; near: { value?: number[] } } => ({
      far: later(what, some.carry(pair), 'timings', simulate),
      near: sizes
        ? later('messages within a host', some.carry(setups.sameHost), 'timings', (session) =>
            simulateTrips(session, sizes),
          )
        : {},
    });

    const ours = onPairs(engine, null);
    const loads = wide.map(({ simulation, points }) => {
      const own = new PatternSimulation(points);
      later(Object.keys(points).join(', '), engine.carry(simulation), 'timings', (session) => own.run(session));
      return own.predict;
    });
    const classic = engine.kind === 'compiled' ? onPairs(CLASSIC, 'the classic settings') : undefined;
    const plain = later(
      "SimGrid's defaults",
      { platform: formatPlatform(route), hosts: hostsFor([1, 1]) },
      'timings',
      simulate,
    );
    const programs = later('the programs', engine.carry(pair), 'program', (session) => scorePrograms(session, model));
    const unserved = engine.kind === 'compiled' ? await surveyUnserved(simulator, engine.carry(pair)) : [];
    const hasOwnThresholds = engine.kind === 'compiled' && !unserved.includes('thresholds');
    const checks = later(null, engine.carry(pair), 'questions', (session) =>
      checkProtocols(session, hasOwnThresholds ? thresholds : thresholdsOf('send', thresholds)),
    );
    const checksWithin =
      sameHost && hasOwnThresholds
        ? later('the thresholds within a host', engine.carry(setups.sameHost), 'questions', (session) =>
            checkProtocols(session, finiteThresholds(sameHost)),
          )
        : {};
    await inParallel(tasks, (task) => task());

    if (logs.timings.length > 0) reporter.stage('Repeating the benchmarks in SimGrid');
    const onHosts = await simulateLayouts(simulator, logs.timings, setups, engine, reporter);
    const [far, defaults] = [ours.far.value, plain.value];
    if (!far) throw new Error('The pair was not simulated');
    const scoresOf = (
      { sizes: single }: Simulated,
      patterns: PatternPredictor,
      trips?: number[],
    ): ReturnType<typeof withSameHost> =>
      withSameHost(scorePatterns(model, single, patterns, defaults?.patterns), trips && sameHost?.model, trips);
    const patterns: PatternPredictor = (name, point) =>
      [far.patterns, ...loads].map((some) => some(name, point)).find(Boolean);
    return {
      method: 'simgrid',
      platform: engine.kind,
      classic: classic?.far.value
        ? scoresOf(classic.far.value, classic.far.value.patterns, classic.near.value).summary
        : [],
      simgridVersion: far.version,
      doubts: doubtsAbout(result),
      unserved,
      protocolChecks: [
        ...(checks.value ?? []),
        ...(checksWithin.value ?? []).map((check) => ({ ...check, isWithinHost: true })),
      ],
      programs: programs.value ?? [],
      unseenScores: engine.kind === 'compiled' ? result.unseenScores : null,
      layouts:
        logs.timings.length > 0
          ? scoreLayouts(logs, onHosts, engine.kind === 'compiled' ? result.model.layouts : [])
          : null,
      ...scoreModel(model, thresholds, far.sizes, defaults?.sizes),
      ...scoresOf(far, patterns, ours.near.value),
    };
  });
  if (!protocolsAsExpected(validation)) {
    const remedy =
      "Compare the platform's thresholds with the result's, or write the platform again with smpitune fit.";
    reporter.warn({ code: 'protocol-mismatch', message: describeProtocolChecks(validation) ?? '', remedy });
  }
  return validation;
}
