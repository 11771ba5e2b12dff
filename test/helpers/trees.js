// Drawn clusters with several switches.
import { randomInt, randomLcg, randomUniform } from 'd3-random';
import { shuffle } from 'simple-statistics';
import { PLAIN_PLATFORM } from '../../dist/base/schema/platform.js';
import { numbered } from '../../dist/base/tree.js';
import { formatPlatform } from '../../dist/platform/xml/write.js';

/** `count` hosts in any order, on leaves of half of `fullest` to all of it. The uplinks have 0.2 to 3 times a host's latency. */
export function drawTree(seed, count, fullest) {
  const random = randomLcg(seed);
  const leaves = [];
  for (let leaf = 0; leaves.length < count; leaf++)
    leaves.push(...Array(randomInt.source(random)(Math.max(2, fullest / 2), fullest + 1)()).fill(leaf));
  return {
    levels: [numbered(shuffle(leaves.slice(0, count), random))],
    slower: randomUniform.source(random)(0.2, 3)(),
  };
}

/** The hosts and links of such a tree, for `platformXml`. A host has 1 GB/s and 5 µs. */
export function treeBody({ levels, slower }, bytesPerSecond = null) {
  const hostLink = { bytesPerSecond: 1e9, latencySeconds: 5e-6 };
  const tree = { levels, hostLink, uplinks: levels.map(() => ({ bytesPerSecond, latencySeconds: slower * 5e-6 })) };
  return /<zone[^]*<\/zone>/.exec(
    formatPlatform(hostLink, undefined, { ...PLAIN_PLATFORM, nodes: levels[0].length, tree }),
  )[0];
}
