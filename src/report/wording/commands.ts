// The commands that we advise. Each must run as it is pasted.
import { isAbsolute } from 'node:path';
import { flagsOf, formatCommand } from '../../base/format.js';
import { isSimulatedMpi } from '../../base/simgrid.js';
import { DEFAULT_PREFIX, SUFFIXES } from '../../files/names.js';
import { DEFAULT_OUTLIERS } from '../../fit/summary.js';
import { placementOf } from '../../platform/xml/write.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { measuredSize } from '../../platform/links/hardware.js';
import { SAFE_ALLTOALL } from '../../platform/settings/selectors.js';
import { givenFlops } from '../../platform/settings/speed.js';
import { formatFlags } from '../../platform/settings/syntax.js';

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
  const isReal = command !== null && !isSimulatedMpi(mpiVersion);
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

/** For the result that lies in `folder`. It writes there again, or into `output`. */
export function refitCommand(result: CalibrationResult, folder: string, output?: string): string {
  const { source, flags } = result.fitted ?? { source: null, flags: likelyFlags(result) };
  const places = flagsOf({
    '-o': output ?? (source !== null && folder),
    '-p': result.prefix !== DEFAULT_PREFIX && result.prefix,
  });
  return formatCommand(['smpitune', 'fit', asArgument(source ?? folder), ...places, ...flags]);
}

/** As far as the result of an earlier release shows them. */
function likelyFlags({ model, platform, thresholds }: CalibrationResult): string[] {
  const measured = measuredSize(model);
  return flagsOf({
    '--eager-threshold': thresholds.asyncSmall ?? undefined,
    '--detached-threshold': thresholds.sendIsDetached ?? undefined,
    '--outliers': model.outliers !== DEFAULT_OUTLIERS && model.outliers,
    '--nodes': platform.nodes !== measured.nodes && platform.nodes,
    '--cores': platform.cores !== measured.cores && platform.cores,
    '--flops': givenFlops({ model, platform }),
  });
}

function asArgument(path: string): string {
  return !isAbsolute(path) && path.startsWith('-') ? `./${path}` : path;
}
