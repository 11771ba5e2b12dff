// Calibrates drawn clusters of 16-core nodes under smpirun, and times large rings and exchanges on both platforms.
import { json } from '../../test/helpers/cli.js';
import { ratiosOnNodes, simulatedNodes } from '../../test/helpers/nodes.js';
import { signed, typical, worst } from './programs.js';

const SEEDS = [1, 2, 3, 4];

/** A queue lets some ranks ahead of the others, which shows most in a few steps. IMB makes 26 steps of 1.5 MB. */
const STEPS = [1, 4, 20];

const LAYOUTS = [
  [1, 16],
  [1, 6],
  [1, 4],
  [2, 12],
  [3, 6],
  [4, 16],
];

export default async function fullNodes(bench) {
  const all = new Map(STEPS.map((steps) => [steps, []]));
  for (const seed of SEEDS) {
    const cluster = simulatedNodes(bench, seed, 4, 16, '--no-validate');
    await json(cluster.args);
    for (const [steps, kept] of all) {
      const ratios = await ratiosOnNodes(cluster, LAYOUTS, steps);
      for (const [name, ratio] of Object.entries(ratios))
        if (worst([ratio]) > 15) bench.figure(`cluster ${seed}, ${steps} of ${name}`, signed(ratio), '%');
      kept.push(...Object.values(ratios));
    }
  }
  for (const [steps, ratios] of all) {
    bench.figure(`${ratios.length} rings and exchanges in a row of ${steps}, typically`, typical(ratios), '%');
    bench.atMost('at worst', worst(ratios), 15, '%');
  }
}
