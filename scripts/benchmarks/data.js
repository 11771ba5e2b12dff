// The long draw of test/programs/checked.c: our platforms against SimGrid's defaults.
import pMap from 'p-map';
import { Checker, drawOf, failingForReal, MPIS, TURNS, withoutKnown } from '../../test/helpers/checked.js';

const [SEEDS, CASES_EACH, SEEDS_FOR_REAL] = [100, 1000, 8];

export default async function data(bench) {
  const checker = await Checker.open(bench);
  const draws = Array.from({ length: SEEDS }, (_, seed) => drawOf(seed, CASES_EACH));
  const [broken, known] = [
    { compiled: new Set(), xml: new Set() },
    { compiled: new Set(), xml: new Set() },
  ];
  const note = (platform, cases) => {
    const others = withoutKnown(cases);
    for (const one of others) console.log(`       ${platform}: ${one}`);
    for (const one of cases) (others.includes(one) ? broken : known)[platform].add(one.replace(/^\w+/, ''));
  };
  let right = 0;
  const check = async (draw) => {
    const { length } = await checker.rightByDefault(draw);
    right += length;
    for (const mpi of MPIS.keys()) note('compiled', await checker.brokenOn(await checker.compiled(draw, mpi), draw));
    note('compiled', await checker.brokenOn(await checker.compiled(draw, 0, Math.floor(draw.seed / 5) % TURNS), draw));
    for (const selectors of Checker.selectorsFor(draw)) note('xml', await checker.brokenBySelectors(draw, selectors));
  };
  await pMap(draws, check, { concurrency: 2 });

  bench.figure(`of ${SEEDS * CASES_EACH} cases, right with SimGrid's defaults`, right / 1000, 'thousand');
  for (const platform of ['compiled', 'xml']) {
    bench.atMost(`${platform}: wrong, of the two faults that the manual lists`, known[platform].size, 0, 'cases');
    bench.atMost(`${platform}: wrong otherwise`, broken[platform].size, 0, 'cases');
  }

  const forReal = [];
  for (const draw of draws.slice(0, SEEDS_FOR_REAL)) forReal.push(...(await failingForReal(bench, draw)));
  for (const one of forReal) console.log(`       real: ${one}`);
  bench.atMost(`of ${SEEDS_FOR_REAL * CASES_EACH} cases, not as expected with a real MPI`, forReal.length, 0, 'cases');
}
