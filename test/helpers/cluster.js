// Calibrations of simulated clusters.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatHostfile, hostsFor } from '../../dist/platform/write.js';
import { scratch } from './cli.js';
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

/** `layout` is the ranks on each host. Gives the arguments of calibrate, with the original platform and the run's folder. */
export function simulatedCluster(t, body, layout, ...flags) {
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
    ...smpirunArgs(t, original, formatHostfile(hostsFor(layout))),
  ];
  return { original, run, args, written: () => readFileSync(join(run, 'calibration_platform.xml'), 'utf8') };
}

export async function simulateAlltoall(platform, layout, sizeBytes) {
  const hosts = hostsFor(layout);
  return (await simulatePatterns(platform, ['Alltoall'], [sizeBytes], { hosts, scale: hosts.length })).Alltoall[0];
}
