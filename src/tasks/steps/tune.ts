// From a model to all that SimGrid is told, as far as that needs no simulator.
import type { Warn } from '../../core/progress.js';
import type { Switches } from '../../core/protocols.js';
import type { Model } from '../../schema/model.js';
import type { Route } from '../../schema/platform.js';
import type { CalibrationResult } from '../../schema/result.js';
import { decompose, hasPatterns } from '../../settings/decompose.js';
import { formulaFor, patternFormulaFor } from '../../settings/formula.js';
import { toSettings, warnOfCuts } from '../../settings/settings.js';
import { limiterFor } from '../../settings/sharing.js';
import { formatSpeed, HOST_SPEED, UNMEASURED_FLOPS_PER_SECOND } from '../../settings/speed.js';
import { scorePatterns } from '../../simulator/pattern-score.js';
import { scoreModel } from '../../simulator/score.js';
import { uncalibratedIn } from '../../simulator/uncalibrated.js';

export type Tuning = Pick<CalibrationResult, 'settings' | 'platform' | 'uncalibrated' | 'validation'>;

/** The validation is the formula's. */
export function tune(model: Model, switches: Switches, route: Route, warn: Warn): Tuning {
  const parts = decompose(model, switches, route);
  if (!hasPatterns(model)) warnOfCuts(model, parts, switches, warn);
  const flopsPerSecond = model.flopsPerSecond ?? UNMEASURED_FLOPS_PER_SECOND;
  const settings = { ...toSettings(model, parts, switches, route), [HOST_SPEED]: formatSpeed(flopsPerSecond) };
  const platform = { flopsPerSecond, limiterBytesPerSecond: limiterFor(route, parts.slowdown) };
  const formula = formulaFor(settings, route);
  return {
    settings,
    platform,
    uncalibrated: uncalibratedIn(model, settings),
    validation: {
      method: 'formula',
      simgridVersion: null,
      protocolChecks: [],
      ...scoreModel(model, switches, formula, undefined),
      ...scorePatterns(model, formula, patternFormulaFor(settings, route, platform.limiterBytesPerSecond)),
    },
  };
}
