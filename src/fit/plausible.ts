// Times that no network has, which mostly means that a table is in another unit than it seems.
import { min } from 'simple-statistics';
import { formatBandwidth, formatSeconds } from '../base/format.js';
import { leastBy } from '../base/lists.js';
import type { Warning } from '../base/schema/common.js';
import type { Model } from '../base/schema/model.js';
import { sustainedRate } from './rate.js';

/** Of the shortest round trip: from within one core's cache to twice round the Earth. */
const TRIP_SECONDS = { least: 1e-8, usual: 3e-6, far: 0.05, most: 1 };

/** From a modem's to beyond any memory's. */
const BYTES_PER_SECOND = { least: 1e5, most: 1e13 };

const UNITS = [
  ['ms', 1e-3],
  ['us', 1e-6],
  ['ns', 1e-9],
] as const;

export function implausibleTimes(model: Model): Warning[] {
  const trip = min(model.curves.roundTrip.points.map(({ seconds }) => seconds));
  const rate = sustainedRate(model);
  const isSlow = trip > TRIP_SECONDS.most || (trip > TRIP_SECONDS.far && rate < BYTES_PER_SECOND.least);
  if (!isSlow && trip >= TRIP_SECONDS.least && rate <= BYTES_PER_SECOND.most) return [];
  const [unit] = leastBy(UNITS, ([, seconds]) => Math.abs(Math.log((trip * seconds) / TRIP_SECONDS.usual)));
  return [
    {
      code: 'implausible-times',
      message: `No network has these times: the shortest round trip takes ${formatSeconds(trip)}, and the largest messages go at ${formatBandwidth(rate)}.`,
      remedy: isSlow
        ? `They are most likely in ${unit}. Say so in the header, as in "size,duration (${unit})", or convert them to seconds.`
        : 'They are most likely in seconds already. Correct the unit in the header.',
    },
  ];
}
