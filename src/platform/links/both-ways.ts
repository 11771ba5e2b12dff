// How blocking messages that go both ways hinder each other. Only they meet the compiled platform's limiter.
import { median } from 'simple-statistics';
import { finiteThresholds, thresholdsOf } from '../../base/protocols.js';
import { WINDOW } from '../../base/experiments/table.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { fitSaturation } from './saturation.js';
import { boundedSlowdown, limiterFor, TWO_WAY_SLOWDOWN } from './sharing.js';
import { messageTimes } from '../../fit/message-times.js';

export interface BothWays {
  /** Of the time on the link, for a host that sends and receives at once. */
  slowdown: number;
  limiter: number | null;
  /** From 0 to 1: how far exchanges in a row go on to take turns. */
  turns: number;
}

/** From the hosts under load, else from single exchanges. */
export function bothWaysOf(result: CalibrationResult): BothWays {
  const { model, route } = result;
  const pair = { model, thresholds: finiteThresholds(result) };
  const timesAt = messageTimes(pair, 'isend');
  const slowdownIn = (name: 'Exchange' | 'ExchangeRow', exchanges: number): number | undefined => {
    const slowdowns = (model.patterns[name] ?? [])
      .filter(
        ({ sizeBytes, heldOut }) => !heldOut && sizeBytes >= thresholdsOf('isend', pair.thresholds).sendIsDetached,
      )
      .map(({ sizeBytes, seconds }) => {
        const { oneWay, link } = timesAt(sizeBytes);
        return 1 + (seconds / exchanges - oneWay) / link;
      });
    return slowdowns.length > 0 ? boundedSlowdown(median(slowdowns)) : undefined;
  };
  const slowdown = fitSaturation(model)?.slowdown ?? slowdownIn('Exchange', 1);
  if (slowdown === undefined) return { slowdown: 1, limiter: null, turns: 0 };
  const more = (slowdownIn('ExchangeRow', WINDOW.twoWay) ?? slowdown) - slowdown;
  return {
    slowdown,
    limiter: limiterFor(route, slowdown),
    turns: more > 0 ? more / (TWO_WAY_SLOWDOWN.most - slowdown) : 0,
  };
}
