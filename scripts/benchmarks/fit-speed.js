import { smpitune } from '../../test/helpers/cli.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../../test/helpers/public-data.js';
import { runFiles, THRESHOLD_FLAGS, writeFiles } from '../../test/helpers/synthetic.js';
import { cli, sideBySide, watched } from './bench.js';

const BARE_READER = `
const fs = require('fs');
let sum = 0;
for (const name of fs.readdirSync(process.argv[1]).filter((name) => name.endsWith('.csv'))) {
  for (const line of fs.readFileSync(process.argv[1] + '/' + name, 'utf8').split('\\n')) sum += Number(line.split(',')[3] ?? 0);
}
console.log(sum);`;

const ONLY_FIT = ['--no-report', '--no-validate'];

export default async function fitSpeed(bench) {
  if (HAS_PUBLIC_DATA) {
    const [{ folder }] = PUBLIC_RUNS;
    const [bare, whole] = await sideBySide(
      [[process.execPath, '-e', BARE_READER, folder], cli('fit', folder, '-o', bench.folder(), ...ONLY_FIT)],
      7,
    );
    bench.figure('reading taurus with a bare script', bare, 's');
    bench.figure('fitting taurus', whole, 's');
    bench.atMost('fitting taurus', whole / bare, 5, 'bare scripts');
  } else bench.skip('the public runs are not there; set SMPITUNE_DATA');

  const measure = (count, calls) => {
    const sizes = Array.from({ length: count }, (_, index) => index + Math.round(1e6 ** (index / count)));
    const run = writeFiles(bench.folder(), runFiles({ sizes, calls, noise: 0.05 }));
    return watched(smpitune(['fit', run, '--json', ...ONLY_FIT, ...THRESHOLD_FLAGS]));
  };
  const base = await measure(600, 50);
  for (const [name, count, calls] of [
    ['rows', 600, 500],
    ['distinct sizes', 6000, 50],
  ]) {
    const large = await measure(count, calls);
    bench.atMost(`ten times the ${name}: time`, large.seconds / base.seconds, 10, 'times');
    bench.atMost(`ten times the ${name}: memory`, large.node / base.node, 10, 'times');
  }
}
