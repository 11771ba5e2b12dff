// Calibrations of simulated clusters.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { patternsIn } from '../../dist/base/experiments/table.js';
import { formatHostfile, hostsFor } from '../../dist/platform/xml/write.js';
import { hostsNamed, link, zone } from './apply.js';
import { editedFixture, rowsOf, scratch } from './cli.js';
import { platformXml, simulatePatterns, smpirunArgs } from './simgrid.js';
import { writeFiles } from './synthetic.js';

const SETTINGS = {
  'smpi/async-small-thresh': 65_536,
  'smpi/send-is-detached-thresh': 65_536,
  'smpi/os': '0:2e-6:1e-10',
  'smpi/or': '0:1e-6:1e-10',
  'smpi/ois': '0:1e-6:0',
  'smpi/bw-factor': '0:0.5;65551:0.9',
  'smpi/lat-factor': '0:1;65551:2.6',
};

export const FEW_SIZES = [1, 30, 1000, 9000, 30_000, 65_535, 65_536, 150_000, 500_000, 2 ** 20, 2 ** 21];

/** `perHost` is the ranks on each host. Gives the arguments of calibrate, with the original platform and the run's folder. */
export function simulatedCluster(t, body, perHost, ...flags) {
  const original = platformXml(body, SETTINGS);
  const run = writeFiles(scratch(t), { sizes: FEW_SIZES.join('\n') });
  const plan = ['-s', join(run, 'sizes'), '-n', 1, '--budget', 600];
  const args = [
    'calibrate',
    '--cluster',
    '-d',
    run,
    ...plan,
    ...flags,
    ...smpirunArgs(t, original, formatHostfile(hostsFor(perHost))),
  ];
  return { original, run, args, written: () => readFileSync(join(run, 'calibration_platform.xml'), 'utf8') };
}

/** A run of release 1.1, as if Open MPI had measured it on this many hosts and ranks. */
export function wideFixture(t, hosts, ranksEach) {
  const names = hostsFor(Array(hosts).fill(1));
  const hostOfRank = names.flatMap((_, host) => Array(ranksEach).fill(host));
  const run = editedFixture(t, 'format-1-cluster', { mpiVersion: 'Open MPI v4.1.4', layout: { hostOfRank, names } });
  for (const name of patternsIn('collectives', 'cluster')) {
    const rows = rowsOf(run, name).map((row) => `${row.with(4, hostOfRank.length)}\n`);
    if (rows.length > 0) writeFiles(run, { [`calibration_${name}.csv`]: rows.join('') });
  }
  return run;
}

export async function simulateAlltoall(platform, layout, sizeBytes) {
  const hosts = hostsFor(layout);
  return (await simulatePatterns(platform, ['Alltoall'], [sizeBytes], { hosts, scale: hosts.length })).Alltoall[0];
}

/** Hosts on a perfect switch. `odd` has the links that differ, by host. */
export function star(odd = {}, count = 16) {
  const names = hostsFor(Array(count).fill(1));
  const links = names.map((name, host) =>
    link(name, `${odd[host] ?? 'bandwidth="1GBps" latency="3us"'} sharing_policy="SPLITDUPLEX"`),
  );
  const ends = names.map((name) => `<host_link id="${name}" up="${name}_UP" down="${name}_DOWN"/>`);
  return zone(hostsNamed(...names) + links.join('') + ends.join(''), 'Cluster');
}
