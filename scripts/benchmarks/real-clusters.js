// Fits and scores each machine of the published logs, on what the fit never saw.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fit, validate } from '../../dist/index.js';
import { HAS_PUBLIC_LOGS, PUBLIC_LOGS } from '../../test/helpers/public-data.js';

import { writeFiles } from '../../test/helpers/synthetic.js';

const MPIS = {
  archer: 'mpich',
  archer2: 'mpich',
  csd3: 'openmpi4',
  fulhame: 'openmpi4',
  isambard: 'mpich',
  tesseract: 'mpich',
};

/** Scoring more ranks takes minutes. */
const MOST_RANKS = 1024;

export default async function realClusters(bench) {
  if (!HAS_PUBLIC_LOGS) return bench.skip('the published logs are not there; set SMPITUNE_DATA');
  for (const part of [fromPingPongs, onOneNode, streams, onMoreNodes]) await part(bench);
}

export async function fromPingPongs(bench) {
  for (const name of Object.keys(MPIS)) {
    const run = await fitted(bench, name, []);
    const start = performance.now();
    const { rows, typical } = await scored(
      run,
      layoutsOf(name).filter(({ hosts, ranksPerHost }) => hosts * ranksPerHost <= MOST_RANKS),
    );
    bench.figure(`${name}, from its ping-pongs alone: ${rows} rows`, 100 * typical, '%');
    if (name === 'archer2')
      bench.atMost('scoring it on 1, 2, 4 and 8 hosts', (performance.now() - start) / 1000, 180, 's');
  }
}

/** From every second size of Sendrecv and Alltoall on the fullest node. */
export async function onOneNode(bench) {
  for (const name of Object.keys(MPIS)) {
    const [node, ...emptier] = layoutsOf(name)
      .filter(({ hosts }) => hosts === 1)
      .reverse();
    if (!node) continue;
    const pathOf = (benchmark) => join(node.files[0], `${benchmark}.txt`);
    const halfOf = (benchmarks, parity) => {
      const isKept = (line) => !/^ +[1-9]/.test(line) || Math.log2(Number.parseInt(line)) % 2 === parity;
      const texts = benchmarks.map((one) => readFileSync(pathOf(one), 'utf8').split('\n').filter(isKept).join('\n'));
      return [{ ...node, files: [join(writeFiles(bench.folder(), { log: texts.join('\n') }), 'log')] }];
    };
    const both = ['Sendrecv', 'Alltoall'];
    const typicalOf = async (run, on) => 100 * (await scored(run, on)).typical;
    const [run, rules] = [
      await fitted(bench, name, halfOf(both, 0)),
      await fitted(bench, name, halfOf(['Sendrecv'], 0)),
    ];
    const allgather = [{ ...node, files: [pathOf('Allgather')] }];
    bench.atMost(`${name}: the other sizes`, await typicalOf(run, halfOf(both, 1)), 15, '%');
    bench.atMost(`${name}: Allgather`, await typicalOf(run, allgather), 60, '%');
    bench.figure(`${name}: Alltoall by the rules alone`, await typicalOf(rules, halfOf(['Alltoall'], 1)), '%');
    bench.figure(`${name}: Allgather by the rules alone`, await typicalOf(rules, allgather), '%');
    if (emptier.length > 0) bench.figure(`${name}: partly filled nodes`, await typicalOf(run, emptier), '%');
  }
}

export async function streams(bench) {
  const of = (...pairs) =>
    pairs.map((ranksPerHost) => ({
      hosts: 2,
      ranksPerHost,
      files: [join(PUBLIC_LOGS, 'csd3', `2x${ranksPerHost}`, 'osu_mbw_mr.txt')],
    }));
  const { typical, scores } = await scored(await fitted(bench, 'csd3', of(1, 4, 32)), of(2, 8, 16));
  bench.atMost('csd3: streams of 2, 8 and 16 pairs, from those of 1, 4 and 32', 100 * typical, 8, '%');
  bench.atMost('at worst', 100 * Math.max(...scores.map(({ worst }) => worst.offBy)), 50, '%');
}

export async function onMoreNodes(bench) {
  for (const name of ['archer', 'archer2']) {
    const start = performance.now();
    const run = await fitted(
      bench,
      name,
      layoutsOf(name).filter(({ hosts }) => hosts <= 4),
      {},
    );
    bench.atMost(`${name}: fitting and checking 1, 2 and 4 nodes`, (performance.now() - start) / 1000, 60, 's');
    for (const [count, target] of [
      [8, 25],
      [16, 40],
    ]) {
      const { typical, scores } = await scored(
        run,
        layoutsOf(name).filter(({ hosts }) => hosts === count),
      );
      const each = scores.map((score) => `${score.pattern} ${Math.round(100 * score.typical)}`).join(', ');
      bench.atMost(`${name} on ${count} nodes (${each})`, 100 * typical, target, '%');
    }
  }
}

async function scored(run, on) {
  return (await validate(run, { on })).validation.layouts;
}

function layoutsOf(name) {
  return readdirSync(join(PUBLIC_LOGS, name)).flatMap((folder) => {
    const [hosts, ranksPerHost] = folder.split('x').map(Number);
    return hosts > 0 ? { hosts, ranksPerHost, files: [join(PUBLIC_LOGS, name, folder)] } : [];
  });
}

async function fitted(bench, name, on, options = { validate: false }) {
  const [between, within] = ['between|between-made', 'within'].map((kinds) =>
    kinds
      .split('|')
      .map((kind) => join(PUBLIC_LOGS, name, `pingpong-${kind}.txt`))
      .find((path) => existsSync(path)),
  );
  const outputDir = bench.folder();
  await fit(between ?? within, { sameHost: within, mpi: MPIS[name], on, outputDir, report: false, ...options });
  return outputDir;
}
