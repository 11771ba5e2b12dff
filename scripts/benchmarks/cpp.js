import { join } from 'node:path';
import { execa } from 'execa';
import { leastBy } from '../../dist/base/lists.js';
import { offBy } from '../../dist/score/patterns.js';
import { copyOfFixture, json, ROOT } from '../../test/helpers/cli.js';
import { exportPlatform, percentileRatios, roundTripsIn } from '../../test/helpers/cpp.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../../test/helpers/public-data.js';
import { sideBySide } from './bench.js';

export default async function cpp(bench) {
  const run = copyOfFixture(bench, 'format-1-cluster');
  await json(['fit', run, '--nodes', 32, '--no-report', '--no-validate']);
  const program = join(run, 'stencil');
  await execa('smpicc', ['-O2', join(ROOT, 'test/programs/stencil.c'), '-o', program]);
  const libraries = [await exportPlatform(bench, run), await exportPlatform(bench, run, true)].map(
    ({ platform }) => platform.library,
  );
  // Next to no computing, so that the messages are all of the cost.
  const simulate = (platform) => [
    'smpirun',
    '-np',
    '64',
    '-platform',
    platform,
    '-hostfile',
    join(run, 'calibration_hostfile'),
    program,
    '16',
    '2',
    '300',
  ];
  const [xml, plain, noisy] = await sideBySide([join(run, 'calibration_platform.xml'), ...libraries].map(simulate), 5);
  bench.figure('a stencil on 64 ranks, with XML', xml, 's');
  bench.atMost('with the callbacks', plain / xml, 1.5, 'times');
  bench.atMost('with noise', noisy / xml, 1.5, 'times');

  if (!HAS_PUBLIC_DATA) return bench.skip('the public runs are not there; set SMPITUNE_DATA');
  for (const { name, folder, flags } of PUBLIC_RUNS) {
    const fitted = bench.folder();
    const { prefix, model } = await json(['fit', folder, '-o', fitted, '--no-report', '--no-validate', ...flags]);
    const ratios = await percentileRatios(
      await exportPlatform(bench, fitted, true),
      await roundTripsIn(folder, prefix),
      model.curves.roundTrip,
    );
    const { what, ratio } = leastBy(ratios, (some) => -offBy(some.ratio));
    bench.atMost(`${name}: the worst percentile (${what})`, 100 * offBy(ratio), 15, '%');
  }
}
