// Slurm's switches, and the levels that they make among the measured hosts.
import { badFile, quote, SmpituneError } from '../../base/errors.js';
import { formatBytes } from '../../base/format.js';
import { MAX_DOCUMENT_BYTES, MAX_HOSTS } from '../../base/limits.js';
import { at } from '../../base/lists.js';
import { numbered, type Levels } from '../../base/tree.js';
import type { TextFile } from '../text.js';
import { parseHostList } from './host-list.js';
import { listedSwitches, TOPOLOGY_FORM } from './topology-forms.js';

export interface Topology {
  name: string;
  /** For each node, the first leaf that lists it. */
  leaves: Map<string, Switch>;
  switches: Switch[];
}

interface Switch {
  place: string;
  name: string;
  below: Switch[];
  /** Above the leaves. */
  height?: number;
}

const MAX_HEIGHT = 16;

export async function parseTopology(file: TextFile): Promise<Topology> {
  const room = { count: MAX_HOSTS, characters: MAX_DOCUMENT_BYTES };
  const listed = (await listedSwitches(file)).map(({ place, name, nodes, below }) => {
    const refuse = (cause: string): SmpituneError => badFile(place, cause, TOPOLOGY_FORM);
    // Beside its switches, scontrol lists all the nodes below them.
    const list = parseHostList(below || nodes, refuse);
    if ((room.count -= list.count) < 0 || (room.characters -= list.characters) < 0)
      throw refuse(`it has over ${MAX_HOSTS} names, or over ${formatBytes(MAX_DOCUMENT_BYTES)} of them.`);
    const own: Switch = { place, name, below: [] };
    return { own, list, isLeaf: below === '' };
  });

  const byName = new Map<string, Switch>();
  for (const { own } of listed) {
    if (byName.has(own.name))
      throw badFile(own.place, `the switch ${quote(own.name)} has a line already.`, 'Join the two.');
    byName.set(own.name, own);
  }
  const leaves = new Map<string, Switch>();
  for (const { own, list, isLeaf } of listed) {
    for (const name of list.names()) {
      const child = isLeaf ? undefined : byName.get(name);
      if (child) own.below.push(child);
      else if (!isLeaf) throw badFile(own.place, `the switch ${quote(name)} has no line of its own.`, TOPOLOGY_FORM);
      else if (!leaves.has(name)) leaves.set(name, own);
    }
  }
  for (const own of byName.values()) heightOf(own, 0);
  if (leaves.size === 0) throw badFile(file.name, 'names no node.', TOPOLOGY_FORM);
  return { name: file.name, leaves, switches: [...byName.values()] };
}

/** For these hosts, which the file may name with or without their domain. The shortest way between two counts. */
export function levelsIn(topology: Topology, hosts: readonly string[]): Levels {
  const own = leavesOf(topology, hosts);
  const joinedTo = new Map<Switch, Switch>();
  const groupOf = (some: Switch): Switch => {
    let top = some;
    for (let next; (next = joinedTo.get(top));) top = next;
    if (top !== some) joinedTo.set(some, top);
    return top;
  };
  const levels = Array.from({ length: MAX_HEIGHT }, (_, level) => {
    for (const parent of topology.switches.filter(({ height }) => height === level)) {
      for (const child of parent.below)
        if (groupOf(child) !== groupOf(parent)) joinedTo.set(groupOf(child), groupOf(parent));
    }
    return numbered(own.map(groupOf));
  });
  const counts = [hosts.length, ...levels.map((switches) => new Set(switches).size)];
  return levels.filter((_, level) => at(counts, level + 1) > 1 && at(counts, level + 1) < at(counts, level));
}

function leavesOf({ name, leaves }: Topology, hosts: readonly string[]): Switch[] {
  const short = (host: string): string => host.replace(/\..*/, '');
  const byShort = new Map(
    [...leaves].filter(([node]) => node.includes('.')).map(([node, leaf]) => [short(node), leaf]),
  );
  return hosts.map((host) => {
    const leaf = leaves.get(host) ?? leaves.get(short(host)) ?? byShort.get(short(host));
    if (leaf) return leaf;
    const [example = ''] = leaves.keys();
    throw badFile(
      name,
      `no switch has the host ${quote(host)}. The file has Slurm's NodeName, such as ${quote(example)}, which need not be the name that a host gives itself.`,
      "If it is this cluster's file, put each node's NodeHostName in its place, as scontrol show nodes gives it. Or leave out --topology.",
    );
  });
}

function heightOf(own: Switch, depth: number): number {
  if (own.below.length > 0 && depth + (own.height ?? 0) >= MAX_HEIGHT)
    throw badFile(
      own.place,
      `the switch ${quote(own.name)} lies below itself, or among over ${MAX_HEIGHT} levels.`,
      'Make the switches a tree.',
    );
  return (own.height ??= own.below.reduce((height, child) => Math.max(height, 1 + heightOf(child, depth + 1)), 0));
}
