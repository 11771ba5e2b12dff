// How well a default calibration predicts its own patterns, other people's benchmarks, and programs that compute.
import { join } from 'node:path';
import { offBy } from '../../dist/simulator/pattern-score.js';
import { ROOT } from '../../test/helpers/cli.js';
import { outsideBenchmarks, outsidePrograms } from './outside.js';
import { Site } from './site.js';

const PROGRAMS = {
  stencil: [
    [256, 64, 2000],
    [4096, 64, 200],
  ],
  transpose: [
    [32, 1000],
    [256, 30],
  ],
};

export default async function prediction(bench) {
  const hosts = bench.hosts();
  for (const name of ['shared memory', ...(hosts ? ['TCP', 'slow link'] : [])]) {
    if (name === 'slow link') hosts.control('shape', '400mbit', '2k');
    const site = await Site.calibrate(bench, name, name === 'shared memory' ? undefined : hosts);
    patterns(bench, site);
    await programs(bench, site);
    await outsideBenchmarks(bench, site);
  }
}

function patterns(bench, { name, result: { validation } }) {
  if (validation.method !== 'simgrid') throw new Error('SimGrid did not run');
  bench.figure(`${name}: round trip`, 100 * validation.summary[0].typical, '%');
  for (const { pattern, group, typical, worst, noise } of validation.patterns) {
    const label = `${name}: ${pattern}`;
    if (group === 'collectives' || pattern === 'Overlap') {
      bench.figure(label, 100 * typical, '%');
    } else if (group === 'unseen') {
      bench.atMost(label, 100 * typical, 20, '%');
      bench.atMost(`${label}, worst size`, 1 + worst.offBy, 2.5, 'times');
    } else {
      bench.atMost(label, 100 * typical, 100 * Math.max(0.15, 1.5 * noise), '%');
    }
  }
}

async function programs(bench, site) {
  const own = await Promise.all(
    Object.entries(PROGRAMS).map(async ([name, calls]) => {
      const program = await site.build(name, [join(ROOT, `scripts/benchmarks/programs/${name}.c`)]);
      return calls.map((args) => ({ name, program, args, seconds: /seconds ([^,]+)/ }));
    }),
  );
  for (const { name, program, args, seconds } of [...own.flat(), ...(await outsidePrograms(site))]) {
    const [ratio] = await site.both(program, args, (output) => [Number(seconds.exec(output)[1])]);
    const label = `${site.name}: ${name} ${args.join(' ')}, too ${ratio < 1 ? 'quick' : 'slow'} by`;
    if (site.name === 'shared memory') bench.figure(label, 100 * offBy(ratio), '%');
    else bench.atMost(label, 100 * offBy(ratio), 20, '%');
  }
}
