// The commands that we advise. Each must run as it is pasted.
import { isAbsolute } from 'node:path';
import { flagsOf, formatCommand } from '../base/format.js';
import { finiteThresholds } from '../base/protocols.js';
import { DEFAULT_PREFIX, SUFFIXES } from '../files/names.js';
import { placementOf } from '../platform/write.js';
import type { CalibrationResult } from '../schema/result.js';
import { measuredSize } from '../settings/hardware.js';
import { SAFE_ALLTOALL } from '../settings/selectors.js';
import { formatFlags } from '../settings/syntax.js';

export function platformSuffix({ simulateOn }: CalibrationResult): string {
  return simulateOn === 'compiled' ? SUFFIXES.library : SUFFIXES.platform;
}

/** Without a hostfile, smpirun takes the hosts in turn. */
export function simulateCommand(
  result: Pick<CalibrationResult, 'model' | 'platform' | 'settings'>,
  platformPath: string,
  hostfile: string | undefined,
): string {
  const ranks = placementOf(result).length;
  const isCompiled = platformPath.endsWith('.so');
  // A library's bare name would be looked for among the system's.
  const platform = isCompiled && !platformPath.includes('/') ? `./${platformPath}` : platformPath;
  const mend = !isCompiled && ranks > 2 && ranks < 16 && !('smpi/alltoall' in result.settings) ? SAFE_ALLTOALL : {};
  // smpirun splits the hostfile's path at spaces, so such a file goes by a descriptor.
  const isSplit = hostfile !== undefined && /[\s*?[]/.test(hostfile);
  const flags = flagsOf({ '-np': ranks, '-platform': platform, '-hostfile': isSplit ? '/dev/fd/9' : hostfile });
  const redirection = isSplit ? `9<${formatCommand([hostfile])} ` : '';
  return redirection + formatCommand(['smpirun', ...flags, ...formatFlags(mend), './program']);
}

/** With the launcher as it measured, so that the program's ranks go where the probe's did. */
export function recordCommand({ command, mpiVersion, tools, model }: CalibrationResult): string {
  const isReal = command !== null && !mpiVersion?.startsWith('SMPI');
  const [name = 'mpirun', ...args] = isReal ? command : [];
  const { launcher = name, mpicc, probeDir }: CalibrationResult['tools'] = isReal ? tools : {};
  // A launcher that was given with arguments has those among the command's.
  const [first = launcher] = launcher.endsWith(name) ? [launcher] : launcher.trim().split(/\s+/);
  const flags = flagsOf({ '--launcher': first !== 'mpirun' && first, '--mpicc': mpicc, '--probe-dir': probeDir });
  // With no arguments, a cluster's launcher filled the allocation, and record would start two ranks.
  const ranks = args.length > 0 ? args : ['-n', String((isReal && model.cluster?.hostOfRank.length) || 2)];
  return formatCommand(['smpitune', 'record', '-o', 'recording', ...flags, '--', ...ranks, '--', './program']);
}

export function replayCommand({ prefix }: CalibrationResult, folder: string): string {
  const flags = flagsOf({ '-p': prefix !== DEFAULT_PREFIX && prefix });
  return formatCommand(['smpitune', 'replay', 'recording', asArgument(folder), ...flags]);
}

/** `output` is the folder of a fit that does not lie with its timings. */
export function refitCommand(result: CalibrationResult, path: string, output?: string): string {
  const { prefix, model, platform, search, seed } = result;
  const measured = measuredSize(model);
  // Only a run of ours knows its thresholds.
  const given = search === null || seed === null ? finiteThresholds(result) : undefined;
  const flags = flagsOf({
    '-o': output,
    '-p': prefix !== DEFAULT_PREFIX && prefix,
    '--eager-threshold': given?.asyncSmall,
    '--detached-threshold': given?.sendIsDetached,
    '--nodes': platform.nodes !== measured.nodes && platform.nodes,
    '--cores': platform.cores !== measured.cores && platform.cores,
  });
  return formatCommand(['smpitune', 'fit', asArgument(path), ...flags]);
}

function asArgument(path: string): string {
  return !isAbsolute(path) && path.startsWith('-') ? `./${path}` : path;
}
