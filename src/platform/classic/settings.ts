// The model and its parts as SimGrid's settings for messages.
import { mean } from 'simple-statistics';
import { formatPercent } from '../../base/format.js';
import type { Warn } from '../../base/progress.js';
import type { FiniteThresholds } from '../../base/protocols.js';
import { predict } from '../../fit/line.js';
import type { Segment } from '../../fit/piecewise.js';
import type { Curve, Model } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import { clockSeconds, netOfClock } from '../../fit/clock.js';
import { ENVELOPE_BYTES } from '../../base/simgrid.js';
import type { Parts } from './decompose.js';
import { usableBandwidth } from '../links/nominal.js';
import { formatNumber, formatSteps, parseSteps, thresholdSettings, type Settings } from '../settings/syntax.js';

/** A smaller cut is within the fit's own error. */
const NOTABLE_CUT = 0.05;

/** By default the nth failed poll costs n times its setting, on one count for all the ranks. */
export const FLAT_POLLS = { 'smpi/grow-injected-times': 'no' };

export function toSettings(model: Model, parts: Parts, thresholds: FiniteThresholds, route: Route): Settings {
  const { wtime, iprobe, test } = model.calls;
  const net = (seconds: number): string => formatNumber(netOfClock(seconds, clockSeconds(model)));
  return {
    'smpi/os': overhead(parts.os),
    'smpi/ois': overhead(parts.ois),
    'smpi/or': overhead(parts.or),
    'smpi/bw-factor': factor(parts.wire, (wire) => 1 / (wire.secondsPerByte * usableBandwidth(route))),
    'smpi/lat-factor': factor(
      parts.wire,
      (wire) => (wire.seconds - ENVELOPE_BYTES * wire.secondsPerByte) / route.latencySeconds,
    ),
    ...thresholdSettings(thresholds),
    ...(wtime !== null && { 'smpi/wtime': formatNumber(wtime) }),
    ...(iprobe !== null && { 'smpi/iprobe': net(iprobe) }),
    ...(test !== null && { 'smpi/test': net(test) }),
    ...FLAT_POLLS,
  };
}

/** The same times on another route. `to` holds the rate that a flow really gets there. */
export function rescale(settings: Settings, from: Route, to: Route): Settings {
  const times = (name: string, ratio: number): Settings => ({
    [name]: formatSteps(
      parseSteps(settings[name] ?? '').map(({ limit, values }) => ({
        limit,
        values: values.map((value) => value * ratio),
      })),
    ),
  });
  return {
    ...settings,
    ...times('smpi/bw-factor', usableBandwidth(from) / to.bytesPerSecond),
    ...times('smpi/lat-factor', from.latencySeconds / to.latencySeconds),
  };
}

/** An entry applies to the sizes above its limit. */
function overhead(segments: readonly Segment[]): string {
  return formatSteps(
    segments.map((segment) => ({
      limit: Math.max(0, segment.fromBytes - 1),
      values: [segment.seconds, segment.secondsPerByte],
    })),
  );
}

/** Factors are looked up with the envelope added. */
function factor(segments: readonly Segment[], valueOf: (wire: Segment) => number): string {
  const limitOf = ({ fromBytes }: Segment): number => (fromBytes === 0 ? 0 : fromBytes + ENVELOPE_BYTES - 1);
  return formatSteps(segments.map((segment) => ({ limit: limitOf(segment), values: [valueOf(segment)] })));
}

/** Where no pattern decides the split, it rests on the calls' durations. */
export function warnOfCuts(model: Model, parts: Parts, { sendIsDetached }: FiniteThresholds, warn: Warn): void {
  const meanCut = ({ points, segments }: Curve, given: Segment[]): number => {
    const cuts = points
      .filter(({ sizeBytes }) => sizeBytes > 0 && sizeBytes < sendIsDetached)
      .map(({ sizeBytes }) => 1 - (predict(given, sizeBytes) + clockSeconds(model)) / predict(segments, sizeBytes));
    return cuts.length === 0 ? 0 : mean(cuts.map((cut) => Math.max(0, cut)));
  };
  const [os, or] = [meanCut(model.curves.send, parts.os), meanCut(model.curves.recv, parts.or)];
  if (Math.max(os, or) < NOTABLE_CUT) return;
  warn({
    code: 'overheads-cut',
    message: `Send and Recv overlap in reality, and SimGrid adds them up: on average smpi/os is cut by ${formatPercent(os)} and smpi/or by ${formatPercent(or)}.`,
    remedy: 'Round trips stay right. Expect a simulated MPI_Recv of a waiting message to be too fast.',
  });
}
