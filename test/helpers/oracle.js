// Random collectives, timed by the platform's transport and by test/programs/oracle.cpp through SimGrid.
import { randomInt, randomLcg } from 'd3-random';
import { fit } from '../../dist/index.js';
import { forced } from '../../dist/platform/compiled/algorithms.js';
import { algorithmsOf, collectiveNames } from '../../dist/platform/compiled/catalogue.js';
import { hostsFor } from '../../dist/platform/xml/write.js';
import { buildProgram, copyOfFixture, scratch } from './cli.js';
import { compiledOf } from './cpp.js';
import { simulateProgram } from './simgrid.js';

/** Of real hosts, of a tree of switches, and of a simulated cluster with a limiter. */
const RUNS = ['format-1-hosts', 'format-1-tree', 'format-1-compiled'];

/** Gives a function that gives the cases of a seed, each with both times. */
export async function openOracle(t) {
  const program = await buildProgram(
    scratch(t),
    'smpicxx',
    'oracle.cpp',
    '-std=c++17',
    '-O0',
    '-DSMPI_NO_OVERRIDE_MALLOC',
  );
  const options = { nodes: 64, cores: 16, report: false, validate: false, xml: true };
  const results = await Promise.all(RUNS.map((name) => fit(copyOfFixture(t, name), options)));
  return async (seed, count, mostRanks = 64) => {
    const draw = randomInt.source(randomLcg((seed * 0.618034 + 0.1) % 1));
    const perHost = 2 ** draw(0, 4)();
    const hosts = hostsFor(Array(draw(Math.max(2, 4 / perHost), mostRanks / perHost + 1)()).fill(perHost));
    const pick = (name, all = algorithmsOf(name, true)) => forced(name, all[draw(all.length)()].name);
    const [result, collectives] = [
      results[seed % RUNS.length],
      seed % 4 === 0 ? [] : collectiveNames().map((name) => pick(name)),
    ];
    // The oracle's sleeps would count as computing, and its sends do not know that they fan out.
    const platform = await compiledOf({
      ...result,
      collectives,
      crowd: null,
      model: { ...result.model, afterComputing: [] },
    });
    const casesBy = async (way) => {
      const { stdout, stderr } = await simulateProgram(t, platform, hosts, [program, 'p.so', way, seed, count]);
      const rows = stdout.match(/^case .*/gm)?.map((line) => line.split(' ')) ?? [];
      if (rows.length !== count) throw new Error(stdout + stderr);
      return rows;
    };
    const [own, oracle] = [await casesBy('own'), await casesBy('simgrid')];
    return own.map(([, kind, bytes, isGrid, slowest, mean, timed], index) => ({
      what: `seed ${seed}, ${hosts.length / perHost} x ${perHost}: ${kind} ${collectives.find(({ collective }) => collective === kind)?.always ?? 'default'} of ${bytes} B${isGrid === '1' ? ' on a grid' : ''}`,
      ratio: slowest / oracle[index][4],
      ratioOfMeans: mean / oracle[index][5],
      timed: [Number(timed), Number(oracle[index][6])],
    }));
  };
}
