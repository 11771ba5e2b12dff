// What a platform only assumes, in words for its user.
import { patternsIn } from '../experiments/table.js';
import type { Model } from '../schema/model.js';
import type { Omission } from '../schema/result.js';
import { hasPatterns } from '../settings/decompose.js';
import type { Settings } from '../settings/syntax.js';
import { selectorSetting } from './selectors.js';

export function uncalibratedIn(model: Model, settings: Settings): Omission[] {
  const collectives = patternsIn('collectives');
  const unchosen = collectives.filter((name) => !(selectorSetting(name) in settings));
  const gaps: Record<string, string | false> = {
    patterns:
      !hasPatterns(model) &&
      'Exchanges and streams: the run has no patterns. An exchange is assumed to take at least the one-way time, and no stream to beat the link.',
    computing:
      model.flopsPerSecond === null &&
      "Computing: the nodes' speed was not measured, so the hosts are as fast as the machine that simulates.",
    collectives:
      unchosen.length > 0 &&
      (unchosen.some((name) => model.patterns[name])
        ? `Collectives: SimGrid's defaults apply to ${unchosen.join(', ')}. The timings are kept: run smpitune fit where SimGrid is.`
        : "Collectives: not measured, so SimGrid's defaults apply."),
    cluster: 'More than two ranks: contention between hosts and messages within one are not measured.',
  };
  return Object.entries(gaps).flatMap(([code, message]) => (message ? { code, message } : []));
}
