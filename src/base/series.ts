// Where the ranks of a series of timings were.
import type { Series } from './schema/layouts.js';

type Placed = Pick<Series, 'ranks' | 'perHost'>;

export function hostCountOf({ ranks, perHost }: Placed): number {
  return Math.ceil(ranks / perHost);
}

/** The ranks on each host. The last may have fewer. */
export function fillingOf(placed: Placed): number[] {
  const { ranks, perHost } = placed;
  return Array.from({ length: hostCountOf(placed) }, (_, host) => Math.min(perHost, ranks - host * perHost));
}

/** As --on spells it. */
export function formatLayout(placed: Placed): string {
  const { ranks, perHost } = placed;
  return ranks % perHost === 0 ? `${hostCountOf(placed)}x${perHost}` : `${ranks} of ${hostCountOf(placed)}x${perHost}`;
}

export function titleOfSeries(series: Placed & { title: string }): string {
  return `${series.title} on ${formatLayout(series)}`;
}

export const ON_FORM =
  'Give the hosts, the ranks on each, and then the logs, as in --on 4x128 alltoall.txt allreduce.txt.';

/** Starts the title of what our own probe timed. */
export const OWN_SERIES = 'smpitune ';

export function isOwnSeries({ title }: Pick<Series, 'title'>): boolean {
  return title.startsWith(OWN_SERIES);
}
