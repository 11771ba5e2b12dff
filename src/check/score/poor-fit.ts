// Warns of what was fitted, and still does not come back.
import { formatOff } from '../../base/format.js';
import { at, groupBy } from '../../base/lists.js';
import { GROUP_NAMES, PATTERNS, type Group, type PatternName } from '../../base/experiments/table.js';
import type { Warning } from '../../base/schema/common.js';
import type { Validation } from '../../base/schema/validation.js';
import { isFitted } from './patterns.js';

const MAX_OFF = 0.25;

/** Shorter steps are those of a simulated MPI whose calls are free. */
const LEAST_SECONDS = 2e-8;

const DISTURBED = 'other work on the hosts or the network disturbed the timings. Calibrate again when they are quiet.';
const NO_SETTING =
  'the platform cannot give these times beside the round trip. Check your program with smpitune record.';

const CAUSES: Partial<Record<Group, string>> = {
  roundTrip: 'the timings have several modes, or a jump between the limits. See the round trips in the report.',
  calls: NO_SETTING,
  exchanges: NO_SETTING,
  streams: NO_SETTING,
  saturation: `a load met a slow host or link, or ${DISTURBED}`,
  collectives: "the MPI's algorithm is none of the platform's. Check your program with smpitune record.",
};

/** A pattern counts by its typical size. Each load counts alone, since one can set a link's rate. */
export function poorFits({ summary, patterns, platform }: Validation): Warning[] {
  // The compiled platform takes one number from the first and none from the second, and the XML none from the first.
  const unused: PatternName[] = platform === 'compiled' ? ['ExchangeRow', 'SendBurst'] : ['ExchangeRow'];
  const fitted = patterns.filter(
    ({ pattern, predictions }) =>
      !unused.includes(pattern) &&
      isFitted(pattern, predictions) &&
      predictions.every(({ measuredSeconds }) => measuredSeconds > LEAST_SECONDS),
  );
  const poor = [
    { title: GROUP_NAMES.roundTrip, cause: CAUSES.roundTrip, off: at(summary, 0).typical },
    ...fitted.map(({ pattern, group, typical, worst, noise }) => ({
      title: PATTERNS[pattern].title,
      cause: CAUSES[group] && ((noise ?? 0) > typical / 2 ? DISTURBED : CAUSES[group]),
      off: group === 'saturation' ? worst.offBy : typical,
    })),
  ].filter(({ cause, off }) => cause && off > MAX_OFF);
  return [...groupBy(poor, ({ cause }) => cause)].map(([cause = '', some]) => ({
    code: 'poor-fit',
    message: `Fitted, and still far off in the simulation: ${some.map(({ title, off }) => `${title} by ${formatOff(off)}`).join('; ')}.`,
    remedy: `Most likely ${cause}`,
  }));
}
