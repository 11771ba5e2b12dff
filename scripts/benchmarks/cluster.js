import { join } from 'node:path';
import { execa } from 'execa';
import { formatHostfile, hostsFor } from '../../dist/platform/xml/write.js';
import { offBy } from '../../dist/check/score/patterns.js';
import { json, smpitune } from '../../test/helpers/cli.js';
import { wideFixture } from '../../test/helpers/cluster.js';
import { HAS_PUBLIC_DATA, PUBLIC_LOAD_TEST, PUBLIC_RUNS } from '../../test/helpers/public-data.js';
import { cluster, platformXml, smpirunArgs } from '../../test/helpers/simgrid.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { cli, sideBySide, watched } from './bench.js';

const EMPTY = '#include <mpi.h>\nint main(void) { MPI_Init(0, 0); return MPI_Finalize(); }\n';

export default async function wholeCluster(bench) {
  await manyRanks(bench);

  const [folder, layout] = [bench.folder(), Array(256).fill(1)];
  const body = cluster('bw="1GBps" lat="5us" bb_bw="40GBps" bb_lat="0s"', 256);
  const launcherArgs = smpirunArgs(bench, platformXml(body), formatHostfile(hostsFor(layout)));
  const { seconds, result } = await watched(
    smpitune(['calibrate', '--json', '--cluster', '--quick', '-d', folder, ...launcherArgs]),
  );
  bench.figure('256 simulated hosts: the whole command', seconds, 's');
  bench.atMost('256 simulated hosts: saturation, worst load', 100 * groupOf(result, 'saturation').worst.offBy, 10, '%');

  const large = writeFiles(bench.folder(), { 'large.xml': platformXml(body.replace('0-255', '0-9999')) });
  const applying = await watched(
    smpitune(['apply', '--json', folder, join(large, 'large.xml'), '-o', join(large, 'new.xml')]),
  );
  bench.atMost('apply on 10,000 hosts', applying.seconds, 10, 's');

  if (!HAS_PUBLIC_DATA) return bench.skip('the public runs are not there; set SMPITUNE_DATA');
  const { validation } = await json([
    'fit',
    PUBLIC_RUNS[0].folder,
    '--saturation',
    PUBLIC_LOAD_TEST,
    '-o',
    bench.folder(),
  ]);
  reportScales(bench, validation, 'WholeAlltoall', 'taurus: Alltoall, nodes', (nodes) => (nodes >= 8 ? 15 : undefined));
}

async function manyRanks(bench) {
  const run = wideFixture(bench, 64, 128);
  for (const command of ['fit', 'validate']) {
    const { seconds, node, rank } = await watched(smpitune([command, '--json', run]));
    bench.atMost(`${command} of 64 hosts of 128 ranks`, seconds, 60, 's');
    bench.atMost(`${command} of 64 hosts of 128 ranks`, node + 2 * rank, 2000, 'MB');
  }

  const hosts = bench.hosts();
  if (!hosts) return;
  writeFiles(hosts.folder, { hosts: 'node-a slots=48\nnode-b slots=48\n', 'empty.c': EMPTY });
  await execa('mpicc.openmpi', ['empty.c', '-o', 'empty'], { cwd: hosts.folder });
  const args = ['-np', '96', '--hostfile', hosts.hostfile, ...hosts.reach, '--mca', 'mpi_yield_when_idle', '1'];
  const [empty, search] = await sideBySide(
    [
      ['mpirun.openmpi', '--allow-run-as-root', ...args, join(hosts.folder, 'empty')],
      cli('find-breakpoints', '--', ...args),
    ].map((words) => [...hosts.onA().prefix, ...words]),
    1,
  );
  bench.atMost('the search on 96 real ranks', search, 2 * empty + 4, 's');
}

function groupOf({ validation }, name) {
  return validation.summary.find(({ group }) => group === name);
}

function reportScales(bench, { patterns }, name, label, targetAt) {
  for (const { scale, predictedSeconds, measuredSeconds } of patterns.find(({ pattern }) => pattern === name)
    .predictions) {
    const off = 100 * offBy(predictedSeconds / measuredSeconds);
    if (targetAt(scale)) bench.atMost(`${label}: ${scale}`, off, targetAt(scale), '%');
    else bench.figure(`${label}: ${scale}`, off, '%');
  }
}
