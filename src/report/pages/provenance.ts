// How to repeat a run, and where it came from.
import { join } from 'node:path';
import { flagsOf, formatCommand } from '../../base/format.js';
import { differingIsend } from '../../base/protocols.js';
import { DEFAULT_PREFIX, SUFFIXES } from '../../files/names.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Manifest } from '../../base/schema/manifest.js';
import { refitCommand } from '../wording/commands.js';

/** A header and its rows. */
export function provenanceTable(result: CalibrationResult, manifest: Manifest | undefined): string[][] {
  const rows: [string, string | null | undefined][] = [
    ['Measure again', manifest && measureAgain(result, manifest)],
    ['Fit again', refitCommand(result, result.folder)],
    ['Launcher', result.command && formatCommand(result.command)],
    ['Hosts', result.hosts.join(', ')],
    ['MPI', result.mpiVersion],
    ['Seed', result.seed?.toString()],
    ['Launches', manifest?.launches.length.toString()],
    ['Started', result.measuredAt],
    ['Simulator', result.validation.simgridVersion],
    ['smpitune', result.version],
  ];
  return [['What', 'Value'], ...rows.flatMap(([name, value]) => (value ? [[name, value]] : []))];
}

function measureAgain(
  result: CalibrationResult,
  { launch, planFlags: plan, fit: choices, thresholds, found, ...ofIsend }: Manifest,
): string {
  const given = (key: keyof Thresholds): number | undefined =>
    found?.[key] === thresholds[key] ? undefined : (thresholds[key] ?? undefined);
  const { launcherArgs = [] } = launch;
  const isend = differingIsend({ thresholds, ...ofIsend })?.sendIsDetached;
  return formatCommand([
    'calibrate',
    ...plan,
    ...flagsOf({
      '-p': result.prefix === DEFAULT_PREFIX ? undefined : result.prefix,
      '--eager-threshold': given('asyncSmall'),
      '--detached-threshold': given('sendIsDetached'),
      '--isend-threshold': isend === ofIsend.foundForIsend?.sendIsDetached ? undefined : (isend ?? undefined),
      '--bandwidth': choices.bandwidth,
      '--latency': choices.latency,
      '--outliers': choices.outliers,
      '--nodes': choices.nodes,
      '--cores': choices.cores,
      '--flops': choices.flops,
      '--breakpoints': choices.limits && join(result.folder, result.prefix + SUFFIXES.breakpoints),
      '--launcher': launch.launcher,
      '--mpicc': launch.mpicc,
      '--probe-dir': launch.probeDir,
      '--timeout': launch.timeoutSeconds,
      '--relaunch': launch.relaunch,
    }),
    ...(launcherArgs.length > 0 ? ['--', ...launcherArgs] : []),
  ]);
}
