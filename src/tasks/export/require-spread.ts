// The spread that a C++ platform with noise draws from.
import { badFile } from '../../base/errors.js';
import { samplesOf } from '../../base/experiments/timings.js';
import { findStems, readRun } from '../../files/run.js';
import { holdsRun, openSource } from '../../files/source.js';
import { spreadOf } from '../../fit/spread.js';
import type { Spread } from '../../base/schema/model.js';
import type { CalibrationResult } from '../../base/schema/result.js';

/** A result of the first release has none, but its timings may lie beside it. */
export async function requireSpread(path: string, { model, prefix }: CalibrationResult): Promise<Spread> {
  if (model.spread) return model.spread;
  const source = holdsRun(path) ? await openSource(path) : undefined;
  const run = source && findStems(source).includes(prefix) ? await readRun(source, prefix, () => undefined) : undefined;
  const spread = run && spreadOf(samplesOf(run.timings, 'roundTrip'), model.curves.roundTrip);
  if (spread) return spread;
  throw badFile(
    path,
    'it has too few timings of each size to show a spread.',
    'Leave out --noise, or give a run of calibrate with its timings.',
  );
}
