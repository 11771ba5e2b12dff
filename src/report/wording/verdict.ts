// The few lines that say how far a platform can be trusted.
import { formatBytes, formatMiss, formatOff } from '../../base/format.js';
import { leastBy } from '../../base/lists.js';
import { GROUP_NAMES } from '../../base/experiments/table.js';
import type { GroupScore, Validation } from '../../base/schema/validation.js';
import { offsOf } from '../../check/score/patterns.js';

/** Typical errors up to which we say that a platform can be trusted, and that it gives estimates; and the most at any one size of a trusted one. */
const TRUST = { good: 0.15, rough: 0.5, farOff: 0.3 };

export const PLATFORM_NAMES = { compiled: 'compiled platform', xml: 'XML platform' } as const;

export function allScores({ summary, programs }: Validation): GroupScore[] {
  return [...summary, ...programs];
}

/** With each benchmark on each layout, which have a table of their own. */
export function judgedScores(validation: Validation): GroupScore[] {
  return [...allScores(validation), ...(validation.layouts?.scores ?? [])];
}

export function nameOf({ group, worst }: GroupScore): string {
  return group === 'layouts' ? worst.title : GROUP_NAMES[group];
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
  const { method, platform, simgridVersion, sparse, doubts } = validation;
  const implausible = doubts.find(({ code }) => code === 'implausible-times');
  if (implausible) return `Do not trust this platform. ${implausible.message} ${implausible.remedy}`;
  const untimed = doubts.map(({ message }) => message).join('; ');
  const start = `In ${simgridVersion ?? 'SimGrid'}, the ${PLATFORM_NAMES[platform]} is typically`;
  const sentence =
    method === 'formula'
      ? `The platform was not checked in SimGrid: these errors are a formula's prediction for the XML platform${untimed && `, and ${untimed}`}.`
      : `${start} ${judge(validation)}${untimed && `; but ${untimed}`}.`;
  return [
    sentence,
    ...new Set(doubts.map(({ remedy }) => remedy)),
    describeUnseen(validation) ?? [],
    describeUnserved(validation) ?? [],
    ...sparse.map(({ message }) => message),
    ...sparse.slice(0, 1).map(({ remedy }) => remedy),
  ]
    .flat()
    .join(' ');
}

/** A fitted collective has its own time, so its score says little. */
function describeUnseen({ unseenScores: scores }: Validation): string | undefined {
  if (!scores) return undefined;
  const heldOut =
    scores.heldOut === null
      ? 'No layout could be held out, which needs timings on two numbers of hosts above one'
      : `Held out, that layout is typically ${formatOff(scores.heldOut)} off`;
  return `Its collectives were measured up to ${scores.upTo}. ${heldOut}; and without their own timings, they are ${formatOff(scores.rulesAlone)} off.`;
}

function describeUnserved({ unserved }: Validation): string | undefined {
  const blocking = unserved.filter((name) => name !== 'thresholds' && !name.startsWith('i'));
  const parts = [
    unserved.includes('thresholds') && "each call's and route's own threshold",
    blocking.join(', '),
    unserved.some((name) => name.startsWith('i')) && 'the non-blocking collectives',
  ].filter(Boolean);
  if (parts.length === 0) return undefined;
  return `This SimGrid does not let the platform serve ${parts.join('; ')}. SimGrid's own serve there. Use Debian's SimGrid 3.32 or 4.0, or build one without -Bsymbolic-functions.`;
}

function judge(validation: Validation): string {
  const worst = worstOf(judgedScores(validation));
  const { typical } = worst;
  if (typical > TRUST.good) {
    const advice = typical <= TRUST.rough ? 'take only estimates from it' : 'do not trust it';
    return `${formatOff(typical)} off in its worst test, "${nameOf(worst)}", so ${advice} where that matters`;
  }
  const within = `within ${formatOff(typical)} in every test`;
  if (validation.unserved.length > 0) return `${within}, but it is not whole on this SimGrid`;
  if (validation.sparse.length > 0) return `${within}, but that holds only for the measured sizes`;
  const [name, { offBy: off, tooQuick, sizeBytes }] = leastBy(worstSizes(validation), ([, some]) => -some.offBy);
  if (off > TRUST.farOff)
    return `${within}, but "${name}" is ${formatMiss(off, tooQuick)} at ${formatBytes(sizeBytes)}, so take only estimates from it near that size`;
  // On two ranks, a collective is one or two of the messages that were timed.
  const isCovered = validation.doubts.every(({ code }) => code === 'untimed-pair-collectives');
  return isCovered ? `${within}, so trust it for programs that communicate as these do` : within;
}

/** Of each test. The round trip's row leaves out the sizes that were fitted, which can be far off too. */
function worstSizes(validation: Validation): [string, GroupScore['worst']][] {
  const title = GROUP_NAMES.roundTrip;
  const ratios = validation.predictions.flatMap(({ operation, sizeBytes, predictedSeconds, measuredSeconds }) =>
    operation === 'roundTrip' ? { title, sizeBytes, ratio: predictedSeconds / measuredSeconds } : [],
  );
  const scores = [
    ...judgedScores(validation),
    ...(ratios.length > 0 ? [{ group: 'roundTrip', ...offsOf(ratios) } as const] : []),
  ];
  return scores.map((score) => [nameOf(score), score.worst]);
}

export function describeClassic({ classic }: Validation): string | undefined {
  const [roundTrip] = classic;
  if (!roundTrip) return undefined;
  const worst = worstOf(classic);
  const rest = worst === roundTrip ? '' : `, ${GROUP_NAMES[worst.group].toLowerCase()} ${formatOff(worst.typical)}`;
  return `The classic XML settings are off by: round trip ${formatOff(roundTrip.typical)}${rest}.`;
}
