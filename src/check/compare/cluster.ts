// What changed in the measurements on many hosts.
import { geometricMean, median } from 'simple-statistics';
import { counted } from '../../base/format.js';
import { PATTERNS, patternsIn, type PatternName } from '../../base/experiments/table.js';
import type { Model, PatternPoint } from '../../base/schema/model.js';
import { totalRate } from '../../platform/links/saturation.js';
import { verdictOn, type Verdict } from './verdict.js';

export interface ClusterChange extends Verdict {
  what: string;
  unit: 'count' | 'flopsPerSecond' | 'bytesPerSecond' | 'seconds';
  a: number;
  b: number;
}

export function compareClusters(a: Model, b: Model, tolerance: number): ClusterChange[] {
  if (!a.cluster || !b.cluster) return [];
  const change = (
    what: string,
    unit: ClusterChange['unit'],
    first: number,
    second: number,
    noise: number | null = null,
  ): ClusterChange => ({
    what,
    unit,
    a: first,
    b: second,
    ...verdictOn(first, second, unit === 'count' ? 0 : tolerance, noise),
  });
  // The size of a load follows the budget, so loads are compared by their rates.
  const loads = patternsIn('saturation').flatMap((name) =>
    matching(a, b, name, false).map((points) => {
      const [[flows, first], [, second]] = [
        totalRate(name, points[0], points[0].seconds),
        totalRate(name, points[1], points[1].seconds),
      ];
      return change(
        `${PATTERNS[name].title}: ${counted(flows, 'flow')}`,
        'bytesPerSecond',
        first,
        second,
        noiseOf([points]),
      );
    }),
  );
  const wholes = patternsIn('collectives', 'cluster').flatMap((name) => {
    const pairs = matching(a, b, name, true);
    const typical = (side: 0 | 1): number => geometricMean(pairs.map((points) => points[side].seconds));
    return pairs.length > 0 ? change(PATTERNS[name].title, 'seconds', typical(0), typical(1), noiseOf(pairs)) : [];
  });
  return [
    change('Hosts', 'count', a.cluster.hosts.length, b.cluster.hosts.length),
    change('Ranks', 'count', a.cluster.hostOfRank.length, b.cluster.hostOfRank.length),
    ...(a.flopsPerSecond && b.flopsPerSecond
      ? [change('Speed', 'flopsPerSecond', a.flopsPerSecond, b.flopsPerSecond)]
      : []),
    ...loads,
    ...wholes,
  ];
}

function matching(a: Model, b: Model, name: PatternName, sameSize: boolean): [PatternPoint, PatternPoint][] {
  return (a.patterns[name] ?? []).flatMap((point): [PatternPoint, PatternPoint][] => {
    const other = b.patterns[name]?.findLast(
      ({ scale, sizeBytes }) => scale === point.scale && (!sameSize || sizeBytes === point.sizeBytes),
    );
    return other && point.scale !== undefined ? [[point, other]] : [];
  });
}

/** Each side's median difference between launches, combined. */
function noiseOf(pairs: readonly [PatternPoint, PatternPoint][]): number | null {
  const sides = ([0, 1] as const)
    .map((side) => pairs.flatMap((points) => points[side].noise ?? []))
    .filter(({ length }) => length > 0);
  return sides.length > 0 ? Math.hypot(...sides.map((noises) => median(noises))) : null;
}
