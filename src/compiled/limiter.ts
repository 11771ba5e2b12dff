// The compiled platform's limiter, which only blocking messages meet.
import { median } from 'simple-statistics';
import { finiteThresholds } from '../core/protocols.js';
import { WINDOW } from '../experiments/table.js';
import type { CalibrationResult } from '../schema/result.js';
import { limiterFor, TWO_WAY_SLOWDOWN } from '../settings/sharing.js';
import { messageTimes } from './times.js';

/**
 * From blocking exchanges in a row, since programs are as little in step as those. Earlier releases timed only single
 * ones. A run with neither keeps the classic limiter, which a load test may have given it.
 */
export function blockingLimiter(result: CalibrationResult): number | null {
  const { model, route, platform } = result;
  const pair = { model, thresholds: finiteThresholds(result) };
  const timesAt = messageTimes(pair, pair);
  const slowdownsIn = (name: 'Exchange' | 'ExchangeRow', exchanges: number): number[] =>
    (model.patterns[name] ?? [])
      .filter(({ sizeBytes, heldOut }) => !heldOut && sizeBytes >= pair.thresholds.sendIsDetached)
      .map(({ sizeBytes, seconds }) => {
        const { oneWay, link } = timesAt(sizeBytes);
        return 1 + (seconds / exchanges - oneWay) / link;
      });
  const shown = [slowdownsIn('ExchangeRow', WINDOW.twoWay), slowdownsIn('Exchange', 1)].find(
    ({ length }) => length > 0,
  );
  if (!shown) return platform.limiterBytesPerSecond;
  return limiterFor(route, Math.min(TWO_WAY_SLOWDOWN.most, Math.max(TWO_WAY_SLOWDOWN.least, median(shown))));
}
