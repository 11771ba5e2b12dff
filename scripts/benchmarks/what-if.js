// A what-if against the real thing: programs recorded on one cluster in slow motion, and run on one that is twice as slow.
import { geometricMean } from 'simple-statistics';
import { replay } from '../../dist/index.js';
import { recordPrograms, signed, typical, worst } from './programs.js';
import { Site } from './site.js';

export default async function whatIf(bench) {
  const [site, slower] = ['8 hosts', 'half the network'].map((name) => Site.open(bench, name));
  if (!site) return;
  await site.calibrate(site.run, '--budget', 90);
  await score(bench, site.run, await recordPrograms(bench, site, 1), await recordPrograms(bench, slower, 1));
}

export async function score(bench, run, recorded, real) {
  const ratios = [];
  for (const [index, { name, folders }] of recorded.entries()) {
    const { whatIf: answers } = await replay(folders[0], run, { whatIf: ['latency=2,bandwidth=0.5'] });
    ratios.push(answers[0].simulatedSeconds / geometricMean(real[index].seconds));
    bench.figure(name, signed(ratios.at(-1)), '%');
  }
  bench.figure('typical', typical(ratios), '%');
  bench.atMost('worst', worst(ratios), 10, '%');
}
