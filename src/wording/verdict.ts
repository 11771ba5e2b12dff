// The few lines that say how far a platform can be trusted.
import { formatOff } from '../base/format.js';
import { leastBy } from '../base/lists.js';
import { GROUP_NAMES } from '../experiments/table.js';
import type { GroupScore, Validation } from '../schema/validation.js';

/** Typical errors up to which we say that a platform can be trusted, and that it gives estimates. */
const TRUST = { good: 0.15, rough: 0.5 };

export const PLATFORM_NAMES = { compiled: 'compiled platform', xml: 'XML platform' } as const;

export function allScores({ summary, programs }: Validation): GroupScore[] {
  return [...summary, ...programs];
}

export function worstOf(scores: readonly GroupScore[]): GroupScore {
  return leastBy(scores, ({ typical }) => -typical);
}

/** The round trip, the row with the worst single size, and then those that are typically worst; in their own order. */
export function leadingScores(validation: Validation, count: number): GroupScore[] {
  const all = allScores(validation);
  const byNeed = [
    ...all.slice(0, 1),
    leastBy(all, ({ worst }) => -worst.offBy),
    ...all.toSorted((a, b) => b.typical - a.typical),
  ];
  const chosen = [...new Set(byNeed)].slice(0, count);
  return all.filter((score) => chosen.includes(score));
}

export function describeTrust(validation: Validation): string {
  const { method, platform, simgridVersion } = validation;
  if (method === 'formula') {
    return "The platform was not checked in SimGrid: these errors are a formula's prediction for the XML platform.";
  }
  const { group, typical } = worstOf(allScores(validation));
  const start = `In ${simgridVersion ?? 'SimGrid'}, the ${PLATFORM_NAMES[platform]}`;
  if (typical <= TRUST.good) {
    return `${start} is typically within ${formatOff(typical)} in every test, so trust it for programs that communicate as these do.`;
  }
  const advice = typical <= TRUST.rough ? 'take only estimates from it' : 'do not trust it';
  return `${start} is typically ${formatOff(typical)} off in its worst test, "${GROUP_NAMES[group]}", so ${advice} where that matters.`;
}

export function describeClassic({ classic }: Validation): string | undefined {
  const [roundTrip] = classic;
  if (!roundTrip) return undefined;
  const worst = worstOf(classic);
  const rest = worst === roundTrip ? '' : `, ${GROUP_NAMES[worst.group].toLowerCase()} ${formatOff(worst.typical)}`;
  return `The classic XML settings are off by: round trip ${formatOff(roundTrip.typical)}${rest}.`;
}
