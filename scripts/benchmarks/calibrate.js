import { statSync } from 'node:fs';
import { join } from 'node:path';
import { json, smpitune } from '../../test/helpers/cli.js';
import { watched } from './bench.js';

export default async function calibrate(bench) {
  const folders = [];
  for (const [name, flags, limit] of [
    ['quick', ['--quick'], 10],
    ['default', [], 60],
    ['default again', [], 60],
  ]) {
    const folder = bench.folder();
    const { seconds, node, rank, result } = await watched(
      smpitune(['calibrate', '--json', '--auto-breakpoints', '-d', folder, ...flags]),
    );
    const [{ error, noise, defaultsError }] = result.validation.scores;
    bench.atMost(`${name}: time`, seconds, limit, 's');
    bench.atMost(`${name}: Node`, node, 300, 'MB');
    bench.atMost(`${name}: a rank or a simulation`, rank, (2 * result.model.range.toBytes) / 1e6 + 64, 'MB');
    bench.atMost(`${name}: report`, statSync(join(folder, 'calibration.html')).size / 1e6, 2, 'MB');
    bench.atMost(`${name}: median error on unseen sizes`, 100 * error.median, 100 * Math.max(0.06, 1.5 * noise), '%');
    bench.figure(`${name}: launch noise`, 100 * noise, '%');
    bench.figure(`${name}: median error with SimGrid's defaults`, 100 * defaultsError.median, '%');
    folders.push(folder);
  }
  const { timeChanges } = await json(['compare', folders[1], folders[2], '--tolerance', '1000%']);
  const unexplained = timeChanges.map(({ change, noise }) => Math.abs(change) - noise);
  bench.atMost('change between the two default runs, beyond their noise', 100 * Math.max(0, ...unexplained), 10, '%');
}
