// From a model to all that SimGrid is told, as far as that needs no simulator.
import type { Warn } from '../../base/progress.js';
import type { CalibrationResult } from '../../schema/result.js';
import { decompose, hasPatterns } from '../../settings/decompose.js';
import { formulaFor, patternFormulaFor } from '../../settings/formula.js';
import { choosePlatform, type Fitted } from '../../settings/hardware.js';
import { toSettings, warnOfCuts } from '../../settings/settings.js';
import { namesakeSelectors } from '../../settings/selectors.js';
import { cpuThresholdSetting, formatSpeed, HOST_SPEED } from '../../settings/speed.js';
import { scorePatterns, withSameHost } from '../../score/patterns.js';
import { scoreModel } from '../../score/calls.js';
import { uncalibratedIn } from '../../wording/uncalibrated.js';

export type Tuning = Pick<CalibrationResult, 'settings' | 'platform' | 'uncalibrated' | 'validation'>;

/** The validation is the formula's. */
export function tune(fitted: Fitted, warn: Warn): Tuning {
  const { model, thresholds, route, sameHost } = fitted;
  const parts = decompose(model, thresholds, route);
  if (!hasPatterns(model)) warnOfCuts(model, parts, thresholds, warn);
  const messages = toSettings(model, parts, thresholds, route);
  const platform = choosePlatform(fitted, messages, parts.slowdown, warn);
  const settings = {
    ...messages,
    [HOST_SPEED]: formatSpeed(platform.flopsPerSecond),
    ...cpuThresholdSetting(),
    ...namesakeSelectors(fitted.mpiVersion),
  };
  const formula = formulaFor(settings, route);
  const within = formulaFor(settings, platform.loopback ?? route);
  const scores = scorePatterns(model, formula, patternFormulaFor(settings, route, platform.limiterBytesPerSecond));
  return {
    settings,
    platform,
    uncalibrated: uncalibratedIn({
      model,
      route,
      settings,
      platform,
      simulateOn: 'xml',
      sameHost: sameHost ? { model: sameHost } : null,
    }),
    validation: {
      method: 'formula',
      platform: 'xml',
      classic: [],
      simgridVersion: null,
      protocolChecks: [],
      programs: [],
      ...scoreModel(model, thresholds, formula, undefined),
      ...withSameHost(
        scores,
        sameHost,
        sameHost?.curves.roundTrip.points.map(({ sizeBytes }) => within('roundTrip', sizeBytes)),
      ),
    },
  };
}
