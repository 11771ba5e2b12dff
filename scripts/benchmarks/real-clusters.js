// Fits and scores each machine of the published logs, on what the fit never saw.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fit, validate } from '../../dist/index.js';
import { HAS_PUBLIC_LOGS, PUBLIC_LOGS } from '../../test/helpers/public-data.js';

const MPIS = {
  archer: 'mpich',
  archer2: 'mpich',
  csd3: 'openmpi4',
  fulhame: 'openmpi4',
  isambard: 'mpich',
  tesseract: 'mpich',
};

/** Scoring more ranks takes many minutes. */
const MOST_RANKS = 1024;

export default async function realClusters(bench) {
  if (!HAS_PUBLIC_LOGS) return bench.skip('the published logs are not there; set SMPITUNE_DATA');
  for (const name of Object.keys(MPIS)) {
    const run = await fitted(bench, name, []);
    const on = layoutsOf(name).filter(({ hosts, ranksPerHost }) => hosts * ranksPerHost <= MOST_RANKS);
    const start = performance.now();
    const { rows, typical, scores } = (await validate(run, { on })).validation.layouts;
    const worst = Math.max(...scores.map((score) => score.worst.offBy));
    bench.figure(
      `${name}, from its ping-pongs: ${rows} rows, at worst ${Math.round(100 * worst)}%, typically`,
      100 * typical,
      '%',
    );
    if (name === 'archer2')
      bench.atMost('scoring it on 1, 2, 4 and 8 hosts', (performance.now() - start) / 1000, 180, 's');
  }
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
