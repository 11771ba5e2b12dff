// Nine collectives on clusters in slow motion, by Intel's benchmark: real, and under smpirun on the compiled platform.
// SMPITUNE_IMB names a folder with three builds of its IMB-MPI1: "openmpi", "openmpi5" and "smpi".
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { geometricMean } from 'simple-statistics';
import { TEAM_SIZES } from '../../dist/base/experiments/table.js';
import { groupBy } from '../../dist/base/lists.js';
import { Reporter } from '../../dist/base/progress.js';
import { chooseCollectives } from '../../dist/check/collectives/choose.js';
import { buildFixedPart } from '../../dist/check/simulator/compile.js';
import { fit } from '../../dist/index.js';
import { forced } from '../../dist/platform/compiled/algorithms.js';
import { formatHostfile, hostsFor } from '../../dist/platform/xml/write.js';
import { timedOn } from '../../test/helpers/collectives.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { runCommand, smpirun } from './bench.js';
import { signed, typical, worst } from './programs.js';
import { CLUSTERS, Site } from './site.js';

const IMB = process.env.SMPITUNE_IMB ?? '';
const NAMES = 'Bcast Reduce Allreduce Allgather Alltoall Gather Scatter Reduce_scatter Barrier'.split(' ');
const SIZES = [8, 32, 128, 1024, 2048, 8192, 32_768];

/** Where each is calibrated, where the benchmark runs, and the targets for the typical and the worst error. */
export const CASES = [
  ['8 hosts', '8 hosts', 10, 40],
  ['8 hosts', '12 hosts', 15],
  ['forced algorithms', 'forced algorithms', 12],
  ['Open MPI 5', 'Open MPI 5', 15],
];

export default async function collectives(bench) {
  await choosing(bench);
  if (!existsSync(join(IMB, 'smpi'))) return bench.skip("this needs Intel's benchmark; set SMPITUNE_IMB");
  for (const [calibrated, cases] of groupBy(CASES, ([name]) => name)) {
    const site = Site.open(bench, calibrated);
    if (!site) return;
    await site.calibrate(site.run, '--budget', 90);
    for (const one of cases) {
      const place = Site.open(bench, one[1]);
      await score(bench, one, site.run, place, [await timeForReal(place), await timeForReal(place)]);
    }
  }
}

/** On timings that are made up in SimGrid, with the MPI's defaults and with a site's own algorithms. */
export async function choosing(bench) {
  const fixedPart = await buildFixedPart({}, new Reporter());
  const site = Object.entries({ bcast: 'binary', allreduce: 'doubling', allgather: 'ring', barrier: 'linear' });
  for (const choices of [[], site]) {
    const collectives = choices.map((choice) => forced(...choice));
    const result = await timedOn(bench, Array(256).fill(1), TEAM_SIZES.chosen, { collectives });
    const start = performance.now();
    const chosen = await chooseCollectives(result, fixedPart, {}, new Reporter());
    bench.atMost(`choosing on 256 ranks, ${choices.length} forced`, (performance.now() - start) / 1000, 5, 's');
    const wrong = chosen.collectives.filter(
      ({ collective, always }) => always !== (new Map(choices).get(collective) ?? null),
    );
    bench.atMost(
      `of those, chosen wrongly (${wrong.map(({ collective, always }) => `${collective} ${always}`)})`,
      wrong.length,
      0,
      'collectives',
    );
  }
}

export async function timeForReal(site) {
  const [file, ...args] = site.mpirun;
  const program = join(IMB, site.cluster.mpi ? 'openmpi5' : 'openmpi');
  return timesIn(await execa(file, [...args, program, ...argumentsOn(site)], { ...site.options, stdin: 'ignore' }));
}

export async function score(bench, [, name, typicalTarget, worstTarget], run, site, real) {
  const [hosts] = CLUSTERS[name].hosts;
  const output = join(site.folder, 'grown');
  await fit(run, { outputDir: output, nodes: hosts, report: false, validate: false, force: true });
  writeFiles(output, { hosts: formatHostfile(hostsFor(Array(hosts).fill(CLUSTERS[name].ranks))) });
  const words = ['--cfg=smpi/simulate-computation:no', join(IMB, 'smpi'), ...argumentsOn(site)];
  const simulated = timesIn(
    await runCommand(smpirun(output, site.ranks, words, { hostfile: 'hosts' }), { cwd: output }),
  );

  const rows = Object.keys(real[0]);
  const ratioOf = (row) => simulated[row] / geometricMean(real.map((times) => times[row]));
  const apart = rows.map((row) => real[0][row] / real.at(-1)[row]);
  bench.figure(`${name}: two real runs differ by`, typical(apart), '%');
  for (const [collective, own] of groupBy(rows, (row) => row.split(' ')[0])) {
    const each = own.map((row) => signed(ratioOf(row)).toFixed(0)).join(' ');
    bench.figure(`${name}: ${collective} (${each})`, typical(own.map(ratioOf)), '%');
  }
  bench.atMost(`${name}: typical`, typical(rows.map(ratioOf)), typicalTarget, '%');
  if (worstTarget) bench.atMost(`${name}: worst`, worst(rows.map(ratioOf)), worstTarget, '%');
  else bench.figure(`${name}: worst`, worst(rows.map(ratioOf)), '%');
}

function argumentsOn({ folder, ranks }) {
  writeFiles(folder, { sizes: `${SIZES.join('\n')}\n` });
  return [...NAMES, '-npmin', ranks, '-msglen', join(folder, 'sizes'), '-iter', 20, '-iter_policy', 'off'].map(String);
}

/** The slowest rank's time, by the collective and the size. */
function timesIn({ stdout }) {
  const tables = stdout.split('# Benchmarking ').slice(1);
  const rows = tables.flatMap((table) =>
    [...table.matchAll(/^ +(\d+) +(?:\d+ +)?[\d.]+ +([\d.]+) +[\d.]+$/gm)].map(([, size, microseconds]) => [
      `${table.split(/\s/)[0]} ${size}`,
      Number(microseconds),
    ]),
  );
  if (rows.length !== (NAMES.length - 1) * SIZES.length + 1) throw new Error(`Rows are missing in:\n${stdout}`);
  return Object.fromEntries(rows);
}
