/** The item at an index that the caller knows to exist. A negative index counts from the end. */
export function at<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index < 0 ? items.length + index : index];
  if (item === undefined) throw new RangeError(`No item ${index} in a list of ${items.length}`);
  return item;
}

export function sortedUnique(numbers: Iterable<number>): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}

/** Each item with the one after it. */
export function neighbours<T>(items: readonly T[]): [T, T][] {
  return items.slice(1).map((item, index) => [at(items, index), item]);
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Up to `count` whole numbers, evenly spread strictly between two others. */
export function spreadBetween(low: number, high: number, count: number): number[] {
  const spread = Array.from({ length: count }, (_, index) => low + ((high - low) * (index + 1)) / (count + 1));
  return sortedUnique(spread.map(Math.round)).filter((value) => value > low && value < high);
}

/** The first item with the lowest value. There must be one. */
export function leastBy<T>(items: readonly T[], valueOf: (item: T) => number): T {
  const values = items.map(valueOf);
  return at(
    items,
    values.reduce((best, value, index) => (value < at(values, best) ? index : best), 0),
  );
}

/** 1, 2, 4 and so on, and the limit itself. */
export function doublingUpTo(limit: number): number[] {
  return limit < 1
    ? []
    : sortedUnique([...Array.from({ length: Math.log2(limit) + 1 }, (_, power) => 2 ** power), limit]);
}
