// Where a threshold may lie, for all that a search knows.
import type { CallThresholds } from '../../base/protocols.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { Search } from '../../base/schema/search.js';

export interface Searched {
  thresholds: Thresholds;
  search: Pick<Search, 'maxBytes' | 'unstable'> | null;
}

/** Could the two have the same threshold, if each may be off by `factor`? */
export function mayBeEqual(a: Searched, b: Searched, key: keyof Thresholds, factor = 1): boolean {
  const [first, second] = [possibleValues(a, key), possibleValues(b, key)];
  return first.low <= factor * second.high && second.low <= factor * first.high;
}

/** The same view of MPI_Isend. Undefined where its thresholds are not known. */
export function searchedIsend({
  isendThresholds,
  search,
}: CallThresholds & { search: Search | null }): Searched | undefined {
  return isendThresholds
    ? { thresholds: isendThresholds, search: search?.isend ? { ...search, ...search.isend } : null }
    : undefined;
}

/** An unstable threshold is anywhere in its range, and one that was not found is anywhere past the search. */
function possibleValues({ thresholds, search }: Searched, key: keyof Thresholds): { low: number; high: number } {
  const [value, unstable] = [thresholds[key], search?.unstable[key]];
  if (unstable) return { low: unstable.fromBytes, high: unstable.toBytes ?? Infinity };
  return value === null ? { low: (search?.maxBytes ?? 0) + 1, high: Infinity } : { low: value, high: value };
}
