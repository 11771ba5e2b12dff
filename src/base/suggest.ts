import { closest, distance } from 'fastest-levenshtein';

/** The known name that is nearest to a misspelt one, if it is within `maxEdits`. Letter case does not count. */
export function nearest(name: string, known: readonly string[], maxEdits = Infinity): string | undefined {
  const typed = name.toLowerCase().slice(0, 100);
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const best = closest(typed, lowered);
  return distance(typed, best) <= maxEdits ? known[lowered.indexOf(best)] : undefined;
}
