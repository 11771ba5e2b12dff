// Whether the measured sizes show each protocol well enough.
import { counted, formatBytes, formatRange } from '../base/format.js';
import { MAX_MESSAGE_BYTES } from '../base/limits.js';
import { neighbours } from '../base/lists.js';
import { PROTOCOL_NAMES, protocolRanges, type FiniteThresholds } from '../base/protocols.js';
import type { Warning } from '../base/schema/common.js';
import type { Model } from '../base/schema/model.js';

/** Two sizes fit any line. */
const MIN_SIZES = 3;

/** Between two sizes that are further apart by this factor, the time may do anything. Below `flatBytes` it hardly grows. */
const HOLE = { factor: 64, flatBytes: 64 };

export function sparseRanges({ curves }: Model, thresholds: FiniteThresholds): Warning[] {
  const measured = curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes);
  // A benchmark's table times no single call.
  const remedy =
    curves.send.points.length === 0
      ? 'Run the benchmark on more sizes there, such as every power of two.'
      : 'Calibrate more sizes there, with --min-size, --max-size and --budget.';
  return protocolRanges(thresholds, 0, Infinity).flatMap((range) => {
    const { protocol, fromBytes, toBytes } = range;
    if (fromBytes >= MAX_MESSAGE_BYTES) return [];
    const sizes = measured.filter((size) => size >= fromBytes && size <= toBytes);
    const hole = neighbours([fromBytes, ...sizes, ...(toBytes < MAX_MESSAGE_BYTES - 1 ? [toBytes] : [])]).find(
      ([low, high]) => high > HOLE.factor * Math.max(low, HOLE.flatBytes),
    );
    const lack =
      sizes.length < Math.min(MIN_SIZES, toBytes - fromBytes)
        ? counted(sizes.length, 'measured size')
        : hole && `no measured size between ${hole.map(formatBytes).join(' and ')}`;
    const extent = Number.isFinite(toBytes) ? formatRange(range) : `from ${fromBytes} B`;
    const message = `The ${PROTOCOL_NAMES[protocol]} range (${extent}) has ${lack ?? ''}, so its times are a guess.`;
    return lack ? { code: 'sparse-range', message, remedy } : [];
  });
}
