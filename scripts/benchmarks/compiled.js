import { join } from 'node:path';
import { execa } from 'execa';
import { leastBy } from '../../dist/base/lists.js';
import { offBy } from '../../dist/check/score/patterns.js';
import { copyOfFixture, ROOT } from '../../test/helpers/cli.js';
import { exportPlatform, noisyRatios } from '../../test/helpers/cpp.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../../test/helpers/public-data.js';
import { cli, sideBySide, smpirun } from './bench.js';

export default async function compiled(bench) {
  const run = copyOfFixture(bench, 'format-1-hosts');
  const fit = (...flags) => cli('fit', run, '--nodes', 32, '--no-report', ...flags);
  for (const flags of [[], ['--no-validate']]) {
    const [classic, both] = await sideBySide([fit(...flags, '--xml'), fit(...flags)], 5);
    bench.atMost(
      `${['fit', ...flags].join(' ')}, beyond the ${classic.toFixed(1)} s with --xml`,
      both - classic,
      1,
      's',
    );
  }
  const program = join(run, 'stencil');
  await execa('smpicc', ['-O2', join(ROOT, 'test/programs/stencil.c'), '-o', program]);
  const libraries = [join(run, 'calibration_platform.so'), (await exportPlatform(bench, run, true)).platform.library];
  // Next to no computing, so that the messages are all of the cost.
  const simulate = (platform) => smpirun(run, 64, [program, 16, 2, 300], { platform });
  const [xml, plain, noisy] = await sideBySide([join(run, 'calibration_platform.xml'), ...libraries].map(simulate), 5);
  bench.figure('a stencil on 64 ranks, with XML', xml, 's');
  bench.atMost('on the compiled platform', plain / xml, 1.3, 'times');
  bench.atMost('exported, with noise', noisy / xml, 1.5, 'times');

  if (!HAS_PUBLIC_DATA) return bench.skip('the public runs are not there; set SMPITUNE_DATA');
  for (const publicRun of PUBLIC_RUNS) {
    const ratios = await noisyRatios(publicRun, bench.folder());
    const { what, ratio } = leastBy(ratios, (some) => -offBy(some.ratio));
    bench.atMost(`${publicRun.name}: the worst percentile (${what})`, 100 * offBy(ratio), 15, '%');
  }
}
