import { readFileSync, statSync } from 'node:fs';
import { at } from '../../base/lists.js';
import type { Warning } from '../../base/schema/common.js';
import { OPEN_MPI, type Family } from '../process/families.js';

/** Batch systems that list a job's hosts in a file. */
const NODE_FILE_VARIABLES = [
  'OAR_NODEFILE',
  'PALS_HOSTFILE',
  'PBS_NODEFILE',
  'LSB_DJOB_HOSTFILE',
  'PE_HOSTFILE',
  'HYDRA_HOST_FILE',
];

const MAX_NAMED = 8;

/** Did the user, or their job, name two or more hosts and leave the mapping to the launcher? */
export function wantsTwoHosts(family: Family, args: readonly string[], env: NodeJS.ProcessEnv): boolean {
  const mapped =
    args.some((arg, index) => [arg, `${arg} ${args[index + 1] ?? ''}`].some((words) => family.mapping?.test(words))) ||
    Object.keys(env).some((name) => family.mappingVariable?.test(name));
  return !mapped && listedHosts(family, args, env).count > 1;
}

/** For a run on all the ranks whose launcher did not use every host that the user, or their job, listed. */
export function unusedHosts(
  family: Family,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
  used: readonly string[],
): Warning[] {
  const { names, count } = listedHosts(family, args, env);
  if (count <= used.length) return [];
  const stems = new Set(used.map((name) => name.split('.')[0]));
  const unused = names.filter((name) => !stems.has(name.split('.')[0]));
  // Listed names may be addresses, or ranges.
  const known = unused.length === count - used.length;
  const which = known
    ? `: ${unused.slice(0, MAX_NAMED).join(', ')}${unused.length > MAX_NAMED ? ' and more' : ''}`
    : '';
  const spread = family.spreadArgs ? `, or add ${family.spreadArgs.join(' ')}` : '';
  return [
    {
      code: 'hosts-unused',
      message: `The launcher put no rank on ${count - used.length} of the ${count} listed hosts${which}.`,
      remedy: adviceForAllRanks(family, env, spread),
    },
  ];
}

export function adviceForAllRanks(family: Family, env: NodeJS.ProcessEnv, otherwise = ''): string {
  if (family.allRanks !== undefined) return `Ask for a rank on each core: -- ${family.allRanks}.`;
  const ofOar = oarArgs(family, env);
  return ofOar
    ? `Give the job's hosts, and no number of ranks: -- ${ofOar}.`
    : `Leave out the number of ranks, so that it fills them all${otherwise}.`;
}

export function adviceForTwoHosts(family: Family, env: NodeJS.ProcessEnv): string {
  const ofOar = oarArgs(family, env);
  const advice = `For the network, name two hosts: -- ${ofOar ? `-np 2 ${family.spreadArgs?.join(' ') ?? ''} ${ofOar}` : family.twoHosts}.`;
  const isPinnedByLsf = family === OPEN_MPI && env.LSB_AFFINITY_HOSTFILE !== undefined;
  return isPinnedByLsf
    ? `${advice} LSF's affinity file can override any mapping, so unset LSB_AFFINITY_HOSTFILE first.`
    : advice;
}

/** No MPI reads the hosts of OAR by itself, and only oarsh may log in to them. */
function oarArgs(family: Family, env: NodeJS.ProcessEnv): string | undefined {
  if (env.OAR_NODEFILE === undefined || !family.library) return undefined;
  return family === OPEN_MPI
    ? '--machinefile "$OAR_NODEFILE" --mca plm_rsh_agent oarsh'
    : '-f "$OAR_NODEFILE" -launcher ssh -launcher-exec oarsh';
}

function listedHosts(
  family: Family,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
): { names: string[]; count: number } {
  const named = [
    ...valuesOf(family.hostFileFlags, args).flatMap(hostsInFile),
    ...valuesOf(family.hostListFlags, args).flatMap(hostsInList),
  ];
  const ofJob = (): string[] =>
    [
      ...NODE_FILE_VARIABLES.flatMap((name) => hostsInFile(env[name] ?? '')),
      ...hostsInList(env.PALS_HOSTLIST ?? ''),
    ].slice(family.listsLaunchNode ? 1 : 0);
  const names = [...new Set(named.length > 0 ? named : ofJob())];
  return { names, count: Math.max(names.length, named.length > 0 ? 0 : Number(env.SLURM_JOB_NUM_NODES) || 0) };
}

/** What the launcher's arguments give to these flags, with one dash or two. */
export function valuesOf(flags: readonly string[], args: readonly string[]): string[] {
  return args.flatMap((arg, index) => {
    const [, name = '', attached] = /^--?([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    return flags.includes(name) ? [attached ?? args[index + 1] ?? ''] : [];
  });
}

/** A file that cannot be read names no hosts here; the launcher reports it. */
function hostsInFile(path: string): string[] {
  try {
    if (!statSync(path).isFile()) return [];
    const lines = readFileSync(path, 'utf8').split('\n');
    return lines.flatMap((line) => /^\s*([^\s#]+)/.exec(line)?.slice(1) ?? []).map(withoutSlots);
  } catch {
    return [];
  }
}

/** Ranges are not expanded: `node[1-8]` counts as two, the least that it can be. */
function hostsInList(list: string): string[] {
  if (/\[[^\]]*[-,]/.test(list)) return [list, ''];
  return list.split(',').filter(Boolean).map(withoutSlots);
}

function withoutSlots(entry: string): string {
  return at(entry.split(':'), 0);
}
