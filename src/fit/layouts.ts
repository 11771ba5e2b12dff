// Pools the tables of logs that time the same thing.
import { geometricMean, max, min, sum } from 'simple-statistics';
import { at, groupBy } from '../base/lists.js';
import type { LayoutTimings, LeftOut, Log } from '../base/schema/layouts.js';

/** By benchmark, and then from the smallest layout up. */
export function layoutTimingsIn(logs: readonly Log[]): LayoutTimings[] {
  const alike = groupBy(
    logs.flatMap(({ tables }) => tables),
    ({ title, ranks, perHost, method }) => JSON.stringify([title, ranks, perHost, Object.entries(method).sort()]),
  );
  return [...alike.values()]
    .map((tables) => {
      const { title, pattern, ranks, perHost, method } = at(tables, 0);
      const bySize = groupBy(
        tables.flatMap(({ rows }) => rows),
        ({ sizeBytes }) => sizeBytes,
      );
      const points = [...bySize].map(([sizeBytes, rows]) => {
        const times = rows.map(({ seconds }) => seconds);
        const noise = rows.length > 1 ? max(times) / min(times) - 1 : null;
        return { sizeBytes, seconds: geometricMean(times), steps: max(rows.map(({ steps }) => steps)), noise };
      });
      return { title, pattern, ranks, perHost, method, points: points.sort((a, b) => a.sizeBytes - b.sizeBytes) };
    })
    .sort((a, b) => a.title.localeCompare(b.title, 'en') || a.ranks - b.ranks || a.perHost - b.perHost);
}

export function totalLeftOut(parts: readonly LeftOut[]): LeftOut[] {
  return [...groupBy(parts, ({ reason }) => reason)].map(([reason, some]) => ({
    reason,
    rows: sum(some.map(({ rows }) => rows)),
  }));
}
