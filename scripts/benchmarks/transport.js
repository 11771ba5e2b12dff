// What collectives on many ranks cost to simulate, and how close their transport is to SimGrid's own messages.
import { execa } from 'execa';
import pMap from 'p-map';
import { offBy, typicalOffBy } from '../../dist/check/score/patterns.js';
import { fit } from '../../dist/index.js';
import { forced } from '../../dist/platform/compiled/algorithms.js';
import { formatHostfile, hostsFor } from '../../dist/platform/xml/write.js';
import { buildProgram, copyOfFixture } from '../../test/helpers/cli.js';
import { compiledOf } from '../../test/helpers/cpp.js';
import { openOracle } from '../../test/helpers/oracle.js';
import { writeFiles } from '../../test/helpers/synthetic.js';

/** Hosts of 128 ranks, the bytes of a block, and any target in seconds. */
const ALLTOALLS = [
  [2, 4096, 1],
  [8, 512, 4],
  [16, 512],
  [2, 65_536],
  [8, 65_536],
];
const [SEEDS, CASES_EACH] = [48, 25];

export default async function transport(bench) {
  const cwd = bench.folder();
  const program = await buildProgram(cwd, 'smpicc', 'one-call.c');
  const result = await fit(copyOfFixture(bench, 'format-1-compiled'), {
    nodes: 16,
    cores: 128,
    report: false,
    validate: false,
    xml: true,
  });
  for (const algorithm of ['linear', 'pairwise']) {
    const { platform } = await compiledOf({ ...result, collectives: [forced('alltoall', algorithm)] });
    for (const [hosts, bytes, target] of ALLTOALLS) {
      writeFiles(cwd, { 'p.so': platform, hosts: formatHostfile(hostsFor(Array(hosts).fill(128))) });
      const smpirun = `smpirun -np ${128 * hosts} -platform ./p.so -hostfile hosts --cfg=smpi/privatization:no --cfg=smpi/simulate-computation:no --cfg=contexts/stack-size:1024`;
      const { stdout } = await execa(
        'bash',
        ['-c', `ulimit -d 16000000; timeout -k 5 300 ${smpirun} ${program} alltoall ${bytes}; times`],
        { cwd },
      );
      const seconds = [
        ...stdout
          .split('\n')
          .at(-1)
          .matchAll(/(\d+)m([\d.]+)s/g),
      ].reduce((sum, [, minutes, rest]) => sum + 60 * minutes + Number(rest), 0);
      const what = `${algorithm}, ${bytes} B on ${hosts} x 128`;
      const gigabytes = /^peak (\d+)/m.exec(stdout)[1] / 1e6;
      if (target) bench.atMost(what, seconds, target, 's');
      else bench.figure(what, seconds, 's');
      if (target) bench.atMost(what, gigabytes, 2, 'GB');
      else bench.figure(what, gigabytes, 'GB');
    }
  }

  const casesOf = await openOracle(bench);
  const cases = (await pMap(Array(SEEDS).keys(), (seed) => casesOf(seed, CASES_EACH), { concurrency: 2 })).flat();
  for (const { what, ratio } of cases.filter((one) => offBy(one.ratio) > 0.15))
    console.log(`       ${what}: ${ratio.toFixed(2)}`);
  bench.atMost(
    `of ${cases.length} cases, the slowest rank typically`,
    100 * typicalOffBy(cases.map(({ ratio }) => ratio)),
    5,
    '%',
  );
  bench.atMost('at worst', 100 * Math.max(...cases.map(({ ratio }) => offBy(ratio))), 15, '%');
  bench.figure(
    'the mean of the ranks, typically',
    100 * typicalOffBy(cases.map(({ ratioOfMeans }) => ratioOfMeans)),
    '%',
  );
}
