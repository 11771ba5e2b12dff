import { readFileSync, statSync } from 'node:fs';
import { at } from '../base/lists.js';
import type { Family } from './families.js';

/** Batch systems that list a job's hosts in a file. */
const NODE_FILE_VARIABLES = ['OAR_NODEFILE', 'PBS_NODEFILE', 'LSB_DJOB_HOSTFILE', 'PE_HOSTFILE', 'HYDRA_HOST_FILE'];

/** Did the user, or their job, name two or more hosts and leave the mapping to the launcher? */
export function wantsTwoHosts(family: Family, args: readonly string[], env: NodeJS.ProcessEnv): boolean {
  const mapped =
    args.some((arg, index) => [arg, `${arg} ${args[index + 1] ?? ''}`].some((words) => family.mapping?.test(words))) ||
    Object.keys(env).some((name) => family.mappingVariable?.test(name));
  if (mapped) return false;

  const named = [
    ...valuesOf(family.hostFileFlags, args).flatMap(hostsInFile),
    ...valuesOf(family.hostListFlags, args).flatMap(hostsInList),
  ];
  if (named.length > 0) return new Set(named).size > 1;

  const allocated = NODE_FILE_VARIABLES.flatMap((name) => hostsInFile(env[name] ?? ''));
  return new Set(allocated).size > 1 || Number(env.SLURM_JOB_NUM_NODES) > 1;
}

function valuesOf(flags: readonly string[], args: readonly string[]): string[] {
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

/** Only "one or several" matters, so `node[1-8]` counts as two. */
function hostsInList(list: string): string[] {
  if (/\[[^\]]*[-,]/.test(list)) return [list, ''];
  return list.split(',').filter(Boolean).map(withoutSlots);
}

function withoutSlots(entry: string): string {
  return at(entry.split(':'), 0);
}
