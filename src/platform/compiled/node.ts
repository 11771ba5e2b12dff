// A node's memory and card, and the measured collectives, as the compiled platform reads them.
import type { Sample } from '../../base/experiments/timings.js';
import { at } from '../../base/lists.js';
import type { Model } from '../../base/schema/model.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { cardOf, memoriesOf } from '../../fit/node.js';
import type { Points } from './times.js';

/** Each is a word with its values, and then its curves. */
export function nodeEntries(
  { model, measuredCollectives }: CalibrationResult,
  pairWithin: Model | undefined,
): [[string, ...(string | number)[]], ...Points[]][] {
  const card = cardOf(model);
  type Entry = ReturnType<typeof nodeEntries>[number];
  return [
    ...(card.length > 0 ? [[['card'], growing(card)] satisfies Entry] : []),
    ...memoriesOf(model, pairWithin).map(({ ranks, message, perByte }): Entry => [
      ['memory', ranks],
      growing(message),
      level(perByte),
    ]),
    ...measuredCollectives.map(({ collective, perHost, hosts, ratios }): Entry => [
      ['measured', collective, perHost, hosts],
      level(ratios.map(({ sizeBytes, ratio }) => ({ sizeBytes, seconds: ratio }))),
    ]),
  ];
}

/** It stays as it is below the first size and above the last. */
function level(samples: readonly Sample[]): Points {
  if (samples.length === 0) return [];
  const [first, last] = [at(samples, 0), at(samples, -1)];
  return [
    [-1, first.seconds],
    ...samples.map(({ sizeBytes, seconds }): Points[number] => [sizeBytes, seconds]),
    [2 * last.sizeBytes + 1, last.seconds],
  ];
}

/** Above the last size, it is in proportion to that. */
function growing(samples: readonly Sample[]): Points {
  const { sizeBytes, seconds } = at(samples, -1);
  return level(samples).with(-1, [2 * sizeBytes, 2 * seconds]);
}
