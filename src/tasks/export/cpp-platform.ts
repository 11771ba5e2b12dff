// What the C++ platform has beyond a result's settings: the times within a host, and the spread.
import { badFile } from '../../base/errors.js';
import { areOneHost } from '../../core/layout.js';
import { finiteThresholds } from '../../core/protocols.js';
import { samplesOf } from '../../experiments/timings.js';
import { findStems, readRun } from '../../files/run.js';
import { holdsRun, openSource } from '../../files/source.js';
import { sustainedRate } from '../../fit/rate.js';
import { spreadOf } from '../../fit/spread.js';
import type { CppPlatform, CppTimes } from '../../platform/cpp.js';
import { isFarPair } from '../../platform/pairs.js';
import type { Model, Spread } from '../../schema/model.js';
import type { CalibrationResult } from '../../schema/result.js';
import { decompose } from '../../settings/decompose.js';
import { chooseRoute } from '../../settings/nominal.js';
import { toSettings } from '../../settings/settings.js';
import { LOOPBACK } from '../../settings/sharing.js';

const ignore = (): void => undefined;

/** `spread` is null without noise. */
export function cppPlatformOf(result: CalibrationResult, spread: Spread | null): CppPlatform {
  const { version, prefix, hosts, mpiVersion, measuredAt, platform, settings, route, sameHost } = result;
  const facts = [hosts.join(' and '), mpiVersion, measuredAt].filter(Boolean);
  const betweenHosts = { settings, route, spread };
  const isOneHost = areOneHost(hosts);
  return {
    origin: [`The run ${prefix}, fitted by smpitune ${version}`, ...(facts.length > 0 ? [facts.join(', ')] : [])],
    platform,
    pair: { far: isFarPair(result), bytesPerSecond: sustainedRate(result.model) },
    betweenHosts,
    withinHost: sameHost ? timesWithin(sameHost.model, result, spread !== null) : isOneHost ? betweenHosts : undefined,
  };
}

/** SimGrid has one pair of thresholds and one clock for all routes, so this curve is split under the network's. */
function timesWithin(own: Model, result: CalibrationResult, noisy: boolean): CppTimes {
  const [model, thresholds] = [{ ...own, calls: result.model.calls }, finiteThresholds(result)];
  const route = chooseRoute(model, {}, ignore);
  return {
    settings: toSettings(model, decompose(model, thresholds, LOOPBACK), thresholds, route),
    route,
    spread: noisy ? model.spread : null,
  };
}

/** A result of the first release has none, but its timings may lie beside it. */
export async function requireSpread(path: string, { model, prefix }: CalibrationResult): Promise<Spread> {
  if (model.spread) return model.spread;
  const source = holdsRun(path) ? await openSource(path) : undefined;
  const run = source && findStems(source).includes(prefix) ? await readRun(source, prefix, ignore) : undefined;
  const spread = run && spreadOf(samplesOf(run.timings, 'roundTrip'), model.curves.roundTrip);
  if (spread) return spread;
  throw badFile(
    path,
    'it has too few timings of each size to show a spread.',
    'Leave out --noise, or give a run of calibrate with its timings.',
  );
}
