// Calibrates drawn clusters of 16-core nodes under smpirun, and times large rings and exchanges on both platforms.
import { json } from '../../test/helpers/cli.js';
import { ratiosOnNodes, simulatedNodes } from '../../test/helpers/nodes.js';
import { signed, typical, worst } from './programs.js';

const SEEDS = [1, 2, 3];
const LAYOUTS = [
  [1, 16],
  [1, 6],
  [2, 12],
  [3, 6],
  [4, 16],
];

export default async function fullNodes(bench) {
  const all = [];
  for (const seed of SEEDS) {
    const cluster = simulatedNodes(bench, seed, 4, 16, '--no-validate');
    await json(cluster.args);
    const ratios = await ratiosOnNodes(cluster, LAYOUTS);
    for (const [name, ratio] of Object.entries(ratios))
      if (worst([ratio]) > 15) bench.figure(`cluster ${seed}, ${name}`, signed(ratio), '%');
    all.push(...Object.values(ratios));
  }
  bench.figure(`${all.length} rings and exchanges, typically`, typical(all), '%');
  bench.atMost('at worst', worst(all), 15, '%');
}
