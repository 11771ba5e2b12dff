// Adds the old tool's load test to a model.
import { min } from 'simple-statistics';
import { formatBytes } from '../base/format.js';
import { leastBy } from '../base/lists.js';
import type { Timings } from '../base/experiments/timings.js';
import type { Model, PatternPoint } from '../base/schema/model.js';
import { summariseHosts } from './hosts.js';
import { patternPoints } from './model.js';

const LOAD_PATTERNS = ['Pairs', 'PairsBothWays', 'Shift', 'WholeAlltoall'] as const;

/** Less is noise, and taking the quickest of noisy loads would make all the others look slowed. */
const DISTURBED = 1.1;

export function withLoad(model: Model, hosts: number, timings: Timings, notice: (message: string) => void): Model {
  const input = { timings, outliers: model.outliers, launchStarts: [], heldOut: [] };
  const patterns = Object.fromEntries(
    LOAD_PATTERNS.flatMap((name) => (timings[name] ? [[name, patternPoints(name, input)]] : [])),
  );
  const hostOfRank = Array.from({ length: hosts }, (_, host) => host);
  const cluster = summariseHosts({ hostOfRank, names: hostOfRank.map((rank) => `rank ${rank}`) }, {});
  const loaded = { ...model, cluster, patterns: { ...model.patterns, ...patterns } };
  const lone = loneFlow(loaded);
  if (!lone || lone.sizeBytes <= model.range.toBytes) return loaded;

  // A line through both ends would have a slope that no link has. So the larger sizes get the lone flow's rate.
  const { roundTrip } = model.curves;
  const fromBytes = model.range.toBytes + 1;
  const seconds = Math.min(lone.seconds, min(roundTrip.points.map((point) => point.seconds)));
  const segment = {
    fromBytes,
    seconds,
    secondsPerByte: (2 * lone.seconds - seconds) / lone.sizeBytes,
    uncertainty: null,
  };
  const point = { sizeBytes: lone.sizeBytes, seconds: 2 * lone.seconds, heldOut: false, noise: null };
  notice(
    `The load test's lone flow extends the calibrated range from ${formatBytes(model.range.toBytes)} to ${formatBytes(lone.sizeBytes)}.`,
  );
  return {
    ...loaded,
    range: { ...model.range, toBytes: lone.sizeBytes },
    curves: {
      ...model.curves,
      roundTrip: {
        segments: [...roundTrip.segments.filter((some) => some.fromBytes < fromBytes), segment],
        points: [...roundTrip.points, point],
      },
    },
  };
}

/** One pair of hosts, one way, at the largest size. */
export function timedLoneFlow({ patterns }: Model): PatternPoint | undefined {
  return patterns.Pairs?.findLast(({ scale }) => scale === 1);
}

/** The same, with a quicker load's time if it was disturbed. */
export function loneFlow(model: Model): PatternPoint | undefined {
  const lone = timedLoneFlow(model);
  const others = [model.patterns.Pairs, model.patterns.PairsBothWays].flatMap((points) => points ?? []);
  return lone && undisturbed([lone, ...others.filter(({ sizeBytes }) => sizeBytes === lone.sizeBytes)])[0];
}

/** More flows are never quicker each than fewer. So in loads that grow, one that is slower than a later one takes its time. */
export function undisturbed(loads: readonly PatternPoint[]): PatternPoint[] {
  return loads.map((load, index) => {
    const { seconds, flowSeconds = seconds } = leastBy(loads.slice(index), (later) => later.seconds);
    return load.seconds > DISTURBED * seconds ? { ...load, seconds, flowSeconds } : load;
  });
}
