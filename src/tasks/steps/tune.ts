// From a model to all that SimGrid is told, as far as that needs no simulator.
import type { Warn } from '../../core/progress.js';
import type { CalibrationResult } from '../../schema/result.js';
import { decompose, hasPatterns } from '../../settings/decompose.js';
import { formulaFor, patternFormulaFor } from '../../settings/formula.js';
import { choosePlatform, type Fitted } from '../../settings/hardware.js';
import { toSettings, warnOfCuts } from '../../settings/settings.js';
import { namesakeSelectors } from '../../settings/selectors.js';
import { cpuThresholdSetting, formatSpeed, HOST_SPEED } from '../../settings/speed.js';
import { scorePatterns, withSameHost } from '../../simulator/pattern-score.js';
import { scoreModel } from '../../simulator/score.js';
import { uncalibratedIn } from '../../simulator/uncalibrated.js';

export type Tuning = Pick<CalibrationResult, 'settings' | 'platform' | 'uncalibrated' | 'validation'>;

/** The validation is the formula's. */
export function tune(fitted: Fitted, warn: Warn): Tuning {
  const { model, switches, route, sameHost } = fitted;
  const parts = decompose(model, switches, route);
  if (!hasPatterns(model)) warnOfCuts(model, parts, switches, warn);
  const messages = toSettings(model, parts, switches, route);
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
    uncalibrated: uncalibratedIn({ model, route, settings, platform, sameHost: sameHost ? { model: sameHost } : null }),
    validation: {
      method: 'formula',
      simgridVersion: null,
      protocolChecks: [],
      programs: [],
      ...scoreModel(model, switches, formula, undefined),
      ...withSameHost(
        scores,
        sameHost,
        sameHost?.curves.roundTrip.points.map(({ sizeBytes }) => within('roundTrip', sizeBytes)),
      ),
    },
  };
}
