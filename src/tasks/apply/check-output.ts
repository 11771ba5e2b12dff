// Runs the output of apply in SimGrid, against what the calibration itself gives.
import { resolve } from 'node:path';
import { SmpituneError } from '../../base/errors.js';
import { formatBytes, formatPercent, formatSeconds } from '../../base/format.js';
import { at, leastBy } from '../../base/lists.js';
import type { Warn } from '../../base/progress.js';
import { exchangeMend } from '../../platform/xml/misleading.js';
import { namesOf } from '../../platform/xml/pairs.js';
import { asWritten, hasAttribute, type PlatformFile, type UserPlatform } from '../../platform/xml/user-platform.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { offBy } from '../../check/score/patterns.js';
import { DEFAULT_WTIME_SECONDS } from '../../base/simgrid.js';
import { formulaFor, patternFormulaFor, type PatternPredictor } from '../../platform/classic/formula.js';
import { PatternSimulation, simulateTrips } from '../../check/simulator/experiments.js';
import {
  ignoreAbort,
  inParallel,
  simgridVersionOf,
  type Simulation,
  type Simulator,
} from '../../check/simulator/simulate.js';
import { surveyHosts } from '../../check/simulator/survey.js';
import type { Output } from './compiled-output.js';
import type { SurveyedRoute } from './find-route.js';

/** How far off the worst size is: the larger time over the smaller, minus 1. */
export interface Miss {
  offBy: number;
  sizeBytes: number;
  tooQuick: boolean;
}

export interface ApplyCheck {
  simgridVersion: string;
  hosts: [string, string];
  roundTrip: Miss;
  /** `mend` names the attributes that would bring it closer, if it is notably off. */
  exchange: Miss & { mend: string | null };
  /** Against the checked pair; null if no sampled pair is farther apart. */
  farthest: (Miss & { hosts: [string, string] }) | null;
}

const SIZES = [1, 64, 1024, 8192, 65_536, 2 ** 20, 2 ** 22];
const SAME_HOST_SIZES = [1024, 2 ** 20];

const TOLERANCES = { roundTrip: 0.01, exchange: 0.05, sameHost: 0.1 };

/** Throws SimGrid's complaint if it does not load the output. That will lie in `destination`, and not in its own folder. */
export async function checkLoads(
  simulator: Simulator,
  output: PlatformFile,
  destination: string | undefined,
  warn: Warn,
): Promise<void> {
  const load = (folder = output.folder): Promise<unknown> =>
    surveyHosts(simulator, { ...output, folder }, 'the output');
  try {
    await load(destination);
  } catch (error) {
    if (!(error instanceof SmpituneError) || error.code !== 'platform-rejected') throw error;
    await load();
    warn({
      code: 'files-elsewhere',
      message: 'The platform names other files, such as profiles, and they do not lie beside the output.',
      remedy: `Copy them there, or simulate with --cfg=path:${resolve(output.folder ?? '.')}.`,
    });
  }
}

export async function checkApplied(
  simulator: Simulator,
  {
    result,
    platform,
    output: written,
    reference,
  }: { result: CalibrationResult; platform: UserPlatform; output: PlatformFile } & Pick<Output, 'reference'>,
  { pair, route, matches, farthest: far }: SurveyedRoute,
  warn: Warn,
): Promise<ApplyCheck> {
  const hosts = namesOf(pair);
  // The platform's own clock would be timed with the messages.
  const clock = { 'smpi/wtime': result.settings['smpi/wtime'] ?? String(DEFAULT_WTIME_SECONDS) };
  const output = { ...written, settings: { ...written.settings, ...clock } };
  const timeOn = (simulation: Simulation): Promise<{ trips: number[]; exchanges: number[]; simgridVersion: string }> =>
    simulator.run(simulation, 'timings', async (session) => ({
      exchanges: exchangesOf(
        await new PatternSimulation({ Exchange: SIZES.map((sizeBytes) => ({ sizeBytes })) }).run(session),
      ),
      trips: await simulateTrips(session, SIZES),
      simgridVersion: simgridVersionOf(session),
    }));
  const { trips, exchanges, simgridVersion } = await timeOn({ ...output, hosts });
  const { limiterBytesPerSecond } = reference ?? result.platform;
  const calibrated = reference ? await timeOn(reference.pair) : byFormula(result);
  const roundTrip = worstMiss(trips, calibrated.trips);
  if (matches && roundTrip.offBy > TOLERANCES.roundTrip) {
    warn({
      code: 'not-exact',
      message: `Between ${hosts.join(' and ')}, the round trip is ${describeMiss(roundTrip)}.`,
      remedy:
        "Something in the platform overrides the settings, such as a compiled host's properties, a callback or a profile. Remove it.",
    });
  }
  const exchange = worstMiss(exchanges, calibrated.exchanges);
  const mend =
    matches && exchange.offBy > TOLERANCES.exchange
      ? exchangeMend(
          { ...result, platform: { ...result.platform, limiterBytesPerSecond } },
          platform,
          route,
          exchange.tooQuick,
        )
      : null;

  // What only informs may fail: a host may have no route to itself, and the input may hold a setting that is now gone.
  const host = [hosts[0], hosts[0]];
  const sharesHosts = !reference && (pair[0].cores > 1 || hasAttribute(platform, 'loopback_bw'));
  const extras: ([Simulation, number[]] | undefined)[] = [
    far && [{ ...output, hosts: namesOf(far) }, SIZES],
    ...[{ ...asWritten(platform), settings: clock }, output].map((file): [Simulation, number[]] | undefined =>
      sharesHosts ? [{ ...file, hosts: host }, SAME_HOST_SIZES] : undefined,
    ),
  ];
  const [farTrips, before, after] = await inParallel(
    extras,
    async (extra) =>
      extra && simulator.run(extra[0], 'timings', (session) => simulateTrips(session, extra[1])).catch(ignoreAbort),
  );
  if (before && after) warnOfSameHost(before, after, warn);
  const slower = farTrips?.map((seconds, index) => Math.max(seconds, at(trips, index)));
  return {
    simgridVersion,
    hosts,
    roundTrip,
    exchange: { ...exchange, mend },
    farthest: far && slower ? { hosts: namesOf(far), ...worstMiss(slower, trips) } : null,
  };
}

function exchangesOf(predictor: PatternPredictor): number[] {
  return SIZES.map((sizeBytes) => predictor('Exchange', { sizeBytes }) ?? NaN);
}

function byFormula({ settings, route, platform }: CalibrationResult): Record<'trips' | 'exchanges', number[]> {
  const formula = formulaFor(settings, route);
  return {
    trips: SIZES.map((size) => formula('roundTrip', size)),
    exchanges: exchangesOf(patternFormulaFor(settings, route, platform.limiterBytesPerSecond)),
  };
}

export function describeMiss({ offBy: off, tooQuick, sizeBytes }: Miss): string {
  return `up to ${formatPercent(off)} too ${tooQuick ? 'fast' : 'slow'} (${formatBytes(sizeBytes)})`;
}

function worstMiss(times: readonly number[], wanted: readonly number[]): Miss {
  const misses = SIZES.map((sizeBytes, index) => {
    const ratio = at(times, index) / at(wanted, index);
    return { offBy: offBy(ratio), sizeBytes, tooQuick: ratio < 1 };
  });
  return leastBy(misses, (miss) => -miss.offBy);
}

function warnOfSameHost(before: readonly number[], after: readonly number[], warn: Warn): void {
  if (before.every((seconds, index) => offBy(at(after, index) / seconds) <= TOLERANCES.sameHost)) return;
  const changes = SAME_HOST_SIZES.map(
    (size, index) =>
      `${formatBytes(size)} took ${formatSeconds(at(before, index))} before, and takes ${formatSeconds(at(after, index))} now`,
  );
  warn({
    code: 'same-host-times',
    message: `The settings also change same-host messages, on the loopback: a round trip of ${changes.join('; of ')}.`,
    remedy: 'XML has one set of factors for all routes. Adjust loopback_bw and loopback_lat, or apply with --compiled.',
  });
}
