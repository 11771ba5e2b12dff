// From a model to all that SimGrid is told, as far as that needs no simulator.
import type { Warn } from '../../base/progress.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { hasPatterns } from '../../fit/message-times.js';
import { chooseLoopback } from '../../platform/classic/loopback.js';
import { fitSaturation } from '../../platform/links/saturation.js';
import { limiterFor } from '../../platform/links/sharing.js';
import { decompose } from '../../platform/classic/decompose.js';
import { formulaFor, patternFormulaFor } from '../../platform/classic/formula.js';
import { chooseHardware, type Fitted } from '../../platform/links/hardware.js';
import { toSettings, warnOfCuts } from '../../platform/classic/settings.js';
import { namesakeSelectors } from '../../platform/settings/selectors.js';
import { cpuThresholdSetting, formatSpeed, HOST_SPEED } from '../../platform/settings/speed.js';
import { scorePatterns, withSameHost } from '../../check/score/patterns.js';
import { scoreModel } from '../../check/score/calls.js';

export type Tuning = Pick<CalibrationResult, 'settings' | 'platform' | 'validation'>;

/** The validation is the formula's. */
export function tune(fitted: Fitted, warn: Warn): Tuning {
  const { model, thresholds, route, sameHost } = fitted;
  const parts = decompose(model, thresholds, route);
  if (!hasPatterns(model)) warnOfCuts(model, parts, thresholds, warn);
  const messages = toSettings(model, parts, thresholds, route);
  const hardware = chooseHardware(fitted, warn);
  // For all messages at once, exchanges of all sizes tell more than the loads' largest ones.
  const slowdown = (hasPatterns(model) ? undefined : fitSaturation(model)?.slowdown) ?? parts.slowdown;
  const platform = {
    ...hardware,
    limiterBytesPerSecond: limiterFor(route, slowdown),
    loopback: chooseLoopback(fitted, messages, hardware.cores),
  };
  const settings = {
    ...messages,
    [HOST_SPEED]: formatSpeed(platform.flopsPerSecond),
    ...cpuThresholdSetting(),
    ...namesakeSelectors(fitted.mpiVersion),
  };
  const formula = formulaFor(settings, route);
  const within = formulaFor(settings, platform.loopback);
  const scores = scorePatterns(model, formula, patternFormulaFor(settings, route, platform.limiterBytesPerSecond));
  return {
    settings,
    platform,
    validation: {
      method: 'formula',
      platform: 'xml',
      classic: [],
      simgridVersion: null,
      protocolChecks: [],
      programs: [],
      layouts: null,
      unseenScores: null,
      unserved: [],
      doubts: [],
      ...scoreModel(model, thresholds, formula, undefined),
      ...withSameHost(
        scores,
        sameHost,
        sameHost?.curves.roundTrip.points.map(({ sizeBytes }) => within('roundTrip', sizeBytes)),
      ),
    },
  };
}
