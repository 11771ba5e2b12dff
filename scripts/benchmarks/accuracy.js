import { mean } from 'simple-statistics';
import { json } from '../../test/helpers/cli.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../../test/helpers/public-data.js';

export default async function accuracy(bench) {
  if (!HAS_PUBLIC_DATA) return bench.skip('the public runs are not there; set SMPITUNE_DATA');
  for (const { name, folder, flags, maxError } of PUBLIC_RUNS) {
    const { validation, model } = await json(['fit', folder, '-o', bench.folder(), '--no-report', ...flags]);
    if (validation.method !== 'simgrid') throw new Error('SimGrid did not run');
    const [{ error, defaultsError }] = validation.scores;
    bench.atMost(`${name}: mean error of the round trip`, 100 * error.mean, 100 * maxError, '%');
    bench.atMost(`${name}: bias`, 100 * Math.abs(error.bias), 2, '%');
    bench.figure(`${name}: with SimGrid's defaults`, 100 * defaultsError.mean, '%');
    bench.figure(`${name}: round trip`, model.curves.roundTrip.segments.length, 'segments');
    if (name !== 'taurus') continue;
    const sends = validation.predictions.filter(
      ({ operation, sizeBytes }) => operation === 'send' && sizeBytes < 17_408,
    );
    const errors = sends.map(({ predictedSeconds, measuredSeconds }) =>
      Math.abs(predictedSeconds / measuredSeconds - 1),
    );
    bench.atMost('taurus: mean error of MPI_Send below 17408 B', 100 * mean(errors), 5, '%');
  }
}
