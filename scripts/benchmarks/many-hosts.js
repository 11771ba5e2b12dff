// The benchmark of the model: other people's programs on clusters in slow motion, against an XML of the nominal values.
import { join } from 'node:path';
import { geometricMean, median, sum } from 'simple-statistics';
import { offBy } from '../../dist/check/score/patterns.js';
import { replay } from '../../dist/index.js';
import { formatPlatform } from '../../dist/platform/xml/write.js';
import { PLAIN_PLATFORM } from '../../dist/base/schema/platform.js';
import { readJson } from '../../test/helpers/cli.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { ratiosOf, recordPrograms, signed, typical, worst } from './programs.js';
import { Site } from './site.js';

const LAYOUTS = ['8 hosts', 'three leaves', '4 hosts of 2', '16 hosts'];
const RECORDINGS = 2;
const PATTERNS = ['Exchange', 'Halo', 'WholeHalo', 'PairsBothWays'];

export default async function manyHosts(bench) {
  for (const name of LAYOUTS) {
    const site = Site.open(bench, name);
    if (site)
      await score(
        bench,
        site,
        await site.calibrate(site.run, '--budget', 90),
        await recordPrograms(bench, site, RECORDINGS),
      );
  }
}

export async function score(bench, site, { validation }, recorded) {
  const { name } = site;
  const [compiled, xml] = [await ratiosOf(recorded, [site.run]), await ratiosOf(recorded, [site.run], true)];
  const nominal = await nominalRatios(site, recorded);
  recorded.forEach((program, index) => bench.figure(`${name}: ${program.name}`, signed(compiled[index]), '%'));
  bench.figure(
    `${name}: two recordings differ by, as a median`,
    100 * median(recorded.map(({ seconds }) => offBy(seconds[0] / seconds.at(-1)))),
    '%',
  );
  for (const [platform, ratios] of Object.entries({ XML: xml, 'the nominal values': nominal })) {
    bench.figure(`${name}: typical with ${platform}`, typical(ratios), '%');
    bench.figure(`${name}: worst with ${platform}`, worst(ratios), '%');
  }
  bench.atMost(`${name}: typical`, typical(compiled), Math.min(7, typical(nominal)), '%');
  bench.atMost(`${name}: worst`, worst(compiled), 20, '%');
  for (const score of validation.patterns.filter(({ pattern }) => PATTERNS.includes(pattern)))
    bench.atMost(`${name}: ${score.pattern}`, 100 * score.typical, 10, '%');
  bench.figure(
    `${name}: collectives`,
    100 * validation.summary.find(({ group }) => group === 'collectives').typical,
    '%',
  );
}

/** As someone would write it who knows the links and the switches: with them, and SimGrid's own settings. */
async function nominalRatios({ cluster, folder }, recorded) {
  const [rate, uplink, latency] = [
    125e3 * cluster.rate,
    125e3 * (cluster.uplink ?? cluster.rate),
    1e-6 * cluster.latency,
  ];
  const tree = cluster.hosts.length > 1 && {
    levels: [cluster.hosts.flatMap((count, leaf) => Array(count).fill(leaf))],
    hostLink: { bytesPerSecond: rate, latencySeconds: latency / 2 },
    uplinks: [{ bytesPerSecond: uplink, latencySeconds: latency }],
  };
  const size = {
    nodes: sum(cluster.hosts),
    cores: cluster.ranks,
    loopback: { bytesPerSecond: 1e10, latencySeconds: 5e-7 },
  };
  const { ranks } = readJson(recorded[0].folders[0], 'recording.json');
  writeFiles(folder, {
    'nominal.xml': formatPlatform(
      { bytesPerSecond: rate, latencySeconds: latency },
      { 'smpi/bw-factor': '0:1', 'smpi/lat-factor': '0:1' },
      { ...PLAIN_PLATFORM, ...size, tree },
    ),
    'nominal-hosts': ranks.map(({ host }) => `node-${host.replace('host', '') - 1}\n`).join(''),
  });
  const options = { platform: join(folder, 'nominal.xml'), hostfile: join(folder, 'nominal-hosts') };
  const ratios = [];
  for (const { folders } of recorded) {
    const replays = await Promise.all(folders.map((recording) => replay(recording, undefined, options)));
    ratios.push(geometricMean(replays.map(({ simulatedSeconds, realSeconds }) => simulatedSeconds / realSeconds)));
  }
  return ratios;
}
