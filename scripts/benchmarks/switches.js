// Drawn trees, and flat clusters whose links differ by 5%, in SimGrid.
import { isDeepStrictEqual } from 'node:util';
import { randomLcg, randomUniform } from 'd3-random';
import pMap from 'p-map';
import { screenHosts } from '../../dist/measure/screen.js';
import { hostsFor } from '../../dist/platform/xml/write.js';
import { star } from '../../test/helpers/cluster.js';
import { inSimgrid, platformXml } from '../../test/helpers/simgrid.js';
import { drawTree, treeBody } from '../../test/helpers/trees.js';

const TREES = 20;

function screened(body, count) {
  const names = hostsFor(Array(count).fill(1));
  const platform = platformXml(body, { 'smpi/os': '0:2e-6:0', 'smpi/or': '0:1e-6:0' });
  return inSimgrid(platform, (session) => screenHosts(session, { hostOfRank: [...names.keys()], names }), names);
}

export default async function switches(bench) {
  const counts = Array.from({ length: TREES }, (_, index) => Math.round(8 * 32 ** (index / (TREES - 1))));
  const onEach = (work) => pMap(counts.toReversed(), work, { concurrency: 2 });
  const trees = await onEach(async (count) => {
    const tree = drawTree(count, count, Math.min(24, count >> 1));
    const { levels, trips } = await screened(treeBody(tree), count);
    return { isExact: isDeepStrictEqual(levels, tree.levels), pairs: trips.length };
  });
  bench.atMost(
    `of ${TREES} drawn trees of 8 to 256 hosts`,
    trees.filter(({ isExact }) => !isExact).length,
    0,
    'not found exactly',
  );
  bench.atMost('on 256 hosts', trees[0].pairs, 4000, 'pairs');

  const invented = await onEach(async (count) => {
    const noise = randomUniform.source(randomLcg(count))(0.95, 1.05);
    const links = Array.from({ length: count }, () => `bandwidth="1GBps" latency="${5 * noise()}us"`);
    return (await screened(star(links, count), count)).levels.length > 0;
  });
  bench.atMost(`of ${TREES} flat clusters`, invented.filter(Boolean).length, 0, 'got a switch');
}
