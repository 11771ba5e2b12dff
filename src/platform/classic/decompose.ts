// Splits the fitted round trip, which stays exact, into what SimGrid adds up.
import { at } from '../../base/lists.js';
import type { FiniteThresholds } from '../../base/protocols.js';
import { predict } from '../../fit/line.js';
import type { Segment } from '../../fit/piecewise.js';
import type { Model } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import { assumedSplit } from './assume.js';
import { hasPatterns } from '../../fit/message-times.js';
import { fitJointly } from './joint-fit.js';
import { TWO_WAY_SLOWDOWN } from '../links/sharing.js';
import { spansOf, type SplitSpan } from './spans.js';
import { wireInTeeth } from './teeth.js';

type Overhead = 'os' | 'or' | 'ois';

export interface Parts extends Record<Overhead | 'wire', Segment[]> {
  /** When a host sends and receives at once. */
  slowdown: number;
}

export function decompose(model: Model, thresholds: FiniteThresholds, route: Route): Parts {
  const { spans, slowdown } = hasPatterns(model)
    ? fitJointly(model, thresholds, route)
    : { spans: assumedSpans(model, thresholds), slowdown: TWO_WAY_SLOWDOWN.least };
  const first = at(spans, 0);
  const from = (segments: Segment[], size: number): Segment[] =>
    segments
      .filter((_, index) => (segments[index + 1]?.fromBytes ?? Infinity) > size)
      .map((segment) => ({ ...segment, fromBytes: Math.max(size, segment.fromBytes) }));

  // An empty message pays no overhead from SimGrid 3.34 on, and the first entry's before. So the first entry is
  // proportional to the size, which makes it 0 in both, and the wire carries all of an empty message's time.
  const overhead = (part: Overhead): Segment[] => {
    const segments = spans.map(({ fromBytes, split }) => ({ ...split[part], fromBytes }));
    return [{ fromBytes: 0, seconds: 0, secondsPerByte: predict(segments, 1) }, ...from(segments, 2)];
  };
  const empty = { fromBytes: 0, seconds: first.oneWay.seconds, secondsPerByte: first.split.wire.secondsPerByte };
  const wire = spans.flatMap((span) => wireInTeeth(span, span.split));
  return { os: overhead('os'), or: overhead('or'), ois: overhead('ois'), wire: [empty, ...from(wire, 1)], slowdown };
}

function assumedSpans(model: Model, thresholds: FiniteThresholds): SplitSpan[] {
  const { send, recv, isend } = model.curves;
  const overheads = [...send.segments, ...recv.segments].filter(
    ({ fromBytes }) => fromBytes < thresholds.sendIsDetached,
  );
  const limits = [...overheads, ...isend.segments].map(({ fromBytes }) => fromBytes);
  return spansOf(model, thresholds, limits).map((span) => ({ ...span, split: assumedSplit(span) }));
}
