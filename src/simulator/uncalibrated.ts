// What a platform only assumes, in words for its user.
import { patternsIn } from '../experiments/table.js';
import { OPERATION_NAMES, OPERATIONS } from '../experiments/timings.js';
import { ASSUMED_CALL_SHARE, measuredIn } from '../fit/model.js';
import type { Model } from '../schema/model.js';
import type { Omission } from '../schema/result.js';
import { hasPatterns } from '../settings/decompose.js';
import { selectorSetting, type Settings } from '../settings/syntax.js';

export function uncalibratedIn(model: Model, settings: Settings): Omission[] {
  const collectives = patternsIn('collectives');
  const unchosen = collectives.filter((name) => !(selectorSetting(name) in settings));
  const assumed = OPERATIONS.filter((operation) => !measuredIn(model).includes(operation)).map(
    (operation) => OPERATION_NAMES[operation],
  );
  const polls = Object.entries(model.calls).flatMap(([call, seconds]) => (seconds === null ? `smpi/${call}` : []));
  const gaps: Record<string, string | false> = {
    overheads:
      assumed.length > 0 &&
      `${assumed.join(', ')}: not timed. Each call is assumed to take ${100 * ASSUMED_CALL_SHARE}% of the quickest one-way time.`,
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
    calls: polls.length > 0 && `${polls.join(', ')}: not timed, so SimGrid's defaults are assumed.`,
    cluster: 'More than two ranks: contention between hosts and messages within one are not measured.',
  };
  return Object.entries(gaps).flatMap(([code, message]) => (message ? { code, message } : []));
}
