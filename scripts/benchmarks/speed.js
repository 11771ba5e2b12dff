// How well the flag from a small recorded case predicts a larger one. An unoptimised build stands for slower nodes.
import { join } from 'node:path';
import { execa } from 'execa';
import { median } from 'simple-statistics';
import { json } from '../../test/helpers/cli.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { runCommand, smpirun } from './bench.js';
import { buildHpl, copyOfSource, PROGRAMS, REAL, SIMULATED, SOURCES } from './outside-programs.js';
import { signed, typical, worst } from './programs.js';
import { Site } from './site.js';

const TURNS = 7;
const BUILDS = { 'a slower build': '-O0', 'the same build': '-O2' };

export default async function speed(bench) {
  if (!SOURCES) return bench.skip('$SMPITUNE_PROGRAMS names no folder with CoMD, HPCCG, LULESH, NPB3.3-MPI and hpl');
  const site = Site.open(bench, 'shared memory');
  await site.calibrate();
  const scores = Object.keys(BUILDS).map(() => ({ own: [], kernel: [] }));
  for (const [name, { source, build, ranks = 2 }] of Object.entries(PROGRAMS)) {
    const built = (compilers, level) => build(copyOfSource(source, bench.folder()), compilers, level);
    const simulated = await built(SIMULATED, '-O2');
    for (const [index, [label, level]] of Object.entries(BUILDS).entries()) {
      const ratios = await predict(site, ranks, await built(REAL, level), simulated);
      bench.figure(`${name}, ${label}`, signed(ratios.own), '%');
      bench.figure(`${name}, ${label}, with the kernel's flag`, signed(ratios.kernel), '%');
      for (const key of ['own', 'kernel']) scores[index][key].push(ratios[key]);
    }
  }
  const [slower, same] = scores;
  bench.atMost('a slower build, typically', typical(slower.own), 15, '%');
  bench.atMost('a slower build, at worst', worst(slower.own), 35, '%');
  bench.atMost("the same build, typically, against the kernel's flag", typical(same.own), typical(same.kernel), '%');
  await countedOperations(bench, site);
}

/** Puts a case's input files where it will run. */
function prepared(site, command) {
  writeFiles(site.folder, command.files ?? {});
  return command.map(String);
}

function simulate(site, run, ranks, ...words) {
  return runCommand(smpirun(run, ranks, ['--cfg=smpi/display-timing:yes', ...words]), {
    cwd: site.folder,
    timeout: 300_000,
    env: { OPENBLAS_NUM_THREADS: '1' },
  });
}

/** Simulated over real seconds of the larger case: the medians over turns that each start from a new recording. */
async function predict(site, ranks, real, simulated) {
  const record = (command) =>
    json(['record', '--force', '-o', 'recording', '--', '-np', ranks, '--', ...prepared(site, command)], site.options);
  const seconds = { real: [], own: [], kernel: [] };
  for (let turn = 0; turn < TURNS; turn++) {
    await record(real[0]);
    const own = await json(['speed', 'recording', site.run, '--', ...prepared(site, simulated[0])], site.options);
    for (const [key, { flag }] of Object.entries({ own, kernel: await json(['speed']) })) {
      const { stderr } = await simulate(site, site.run, ranks, flag, ...prepared(site, simulated[1]));
      seconds[key].push(Number(/Simulated time: (\S+)/.exec(stderr)[1]));
    }
    seconds.real.push((await record(real[1])).realSeconds);
  }
  return { own: median(seconds.own) / median(seconds.real), kernel: median(seconds.kernel) / median(seconds.real) };
}

/** Each turn takes the rate of dgemm from a real run, and simulates HPL with that product run and modelled. */
async function countedOperations(bench, site) {
  const built = (...given) => buildHpl(copyOfSource('hpl', bench.folder()), ...given);
  const [real, run, modelled] = [await built(REAL), await built(SIMULATED), await built(SIMULATED, '-DMODELLED')];
  const secondsOf = async (command, folder) =>
    Number(/^WR\S+(?: +\d+){4} +(\S+)/m.exec((await simulate(site, folder, 2, ...prepared(site, command))).stdout)[1]);
  const [rates, withRate, ratios] = [[], join(site.folder, 'with-rate'), { given: [], kernel: [] }];
  for (let turn = 0; turn < TURNS; turn++) {
    const [file, ...args] = [...site.mpirun, ...prepared(site, real)];
    const { stdout } = await execa(file, args, { cwd: site.folder, env: { OPENBLAS_NUM_THREADS: '1' } });
    rates.push(median([...stdout.matchAll(/dgemm (\S+) flop/g)].map(([, rate]) => Number(rate))));
    await json(['fit', site.run, '-o', withRate, '--force', '--flops', `${rates.at(-1) / 1e9}Gf`]);
    const whole = await secondsOf(run, withRate);
    ratios.given.push((await secondsOf(modelled, withRate)) / whole);
    ratios.kernel.push((await secondsOf(modelled, site.run)) / whole);
  }
  bench.figure('dgemm', median(rates) / 1e9, 'Gflop/s');
  bench.figure('HPL with a modelled dgemm, without --flops', signed(median(ratios.kernel)), '%');
  bench.atMost('HPL with a modelled dgemm, with --flops', worst([median(ratios.given)]), 15, '%');
}
