// Slurm's topology.conf, which names the nodes or the switches below each switch.
import { badFile, quote, type SmpituneError } from '../../base/errors.js';
import { MAX_CORES } from '../../base/limits.js';
import { at } from '../../base/lists.js';
import { numbered, type Levels } from '../../base/tree.js';
import { splitLines, type TextFile } from '../text.js';

export interface Topology {
  name: string;
  /** For each node, its switches from the leaf up, each with its height above the leaves. */
  paths: Map<string, Switch[]>;
}

interface Switch {
  place: string;
  name: string;
  nodes: string[];
  below: string[];
  /** The first that lists it. In a fat tree, the others lead to the same hosts. */
  parent?: Switch;
  height: number;
}

const FORM = 'A line is like SwitchName=s1 Nodes=node[01-16], or like SwitchName=top Switches=s[1-4].';
const MAX_HEIGHT = 16;

export function parseTopology({ name, text }: TextFile): Topology {
  const switches = new Map<string, Switch>();
  let [pending, start, room] = ['', 0, MAX_CORES];
  for (const [index, raw] of [...splitLines(text), ''].entries()) {
    if (pending === '') start = index;
    const line = pending + raw.replace(/#.*/, '').trimEnd();
    pending = line.endsWith('\\') ? line.slice(0, -1) : '';
    if (pending !== '' || line.trim() === '') continue;
    const found = parseSwitch(line, `${name}:${start + 1}`, room);
    if (switches.has(found.name))
      throw badFile(found.place, `the switch ${quote(found.name)} has a line already.`, 'Join the two.');
    switches.set(found.name, found);
    room -= found.nodes.length + found.below.length;
  }
  for (const parent of switches.values()) {
    for (const child of parent.below) {
      const known = switches.get(child);
      if (!known) throw badFile(parent.place, `the switch ${quote(child)} has no line of its own.`, FORM);
      known.parent ??= parent;
    }
  }
  const paths = new Map<string, Switch[]>();
  for (const leaf of switches.values()) {
    const path = pathFrom(leaf);
    for (const node of leaf.nodes) if (!paths.has(node)) paths.set(node, path);
  }
  if (paths.size === 0) throw badFile(name, 'names no node.', FORM);
  return { name, paths };
}

/** For these hosts, which the file may name with or without their domain. */
export function levelsIn({ name, paths }: Topology, hosts: readonly string[]): Levels {
  const short = (host: string): string => host.replace(/\..*/, '');
  const byShort = new Map([...paths].map(([node, path]) => [short(node), path]));
  const own = hosts.map((host) => {
    const path = paths.get(host) ?? byShort.get(short(host));
    if (!path)
      throw badFile(
        name,
        `no switch has the host ${quote(host)}.`,
        "Give this cluster's file, or leave out --topology.",
      );
    return path;
  });
  const levels = Array.from({ length: MAX_HEIGHT }, (_, level) =>
    numbered(own.map((path) => path.findLast(({ height }) => height <= level) ?? path[0])),
  );
  const counts = [hosts.length, ...levels.map((switches) => new Set(switches).size)];
  return levels.filter((_, level) => at(counts, level + 1) > 1 && at(counts, level + 1) < at(counts, level));
}

function pathFrom(leaf: Switch): Switch[] {
  const path = [leaf];
  for (let above = leaf.parent; above; above = above.parent) {
    if (path.push(above) > MAX_HEIGHT)
      throw badFile(
        above.place,
        `the switch ${quote(above.name)} lies below itself, or over ${MAX_HEIGHT} others.`,
        'Make the switches a tree.',
      );
    above.height = Math.max(above.height, path.length - 1);
  }
  return path;
}

function parseSwitch(line: string, place: string, room: number): Switch {
  const refuse = (cause: string): SmpituneError => badFile(place, cause, FORM);
  const fields = new Map<string, string>();
  for (const word of line.trim().split(/\s+/).join(' ').replace(/ ?= ?/g, '=').split(' ')) {
    const [, key = '', value = ''] = /^(switchname|nodes|switches|linkspeed)="?([^"=]+)"?$/i.exec(word) ?? [];
    if (key === '' || fields.has(key.toLowerCase()))
      throw refuse(`${quote(word)} ${key ? 'repeats a field' : 'is no field of a tree of switches'}.`);
    fields.set(key.toLowerCase(), value);
  }
  const [name, nodes, below] = ['switchname', 'nodes', 'switches'].map((key) => fields.get(key));
  if (name === undefined || (nodes === undefined) === (below === undefined))
    throw refuse('a switch needs a name, and either nodes or switches.');
  const namesIn = (list = ''): string[] => expand(list, room, refuse);
  return { place, name, nodes: namesIn(nodes), below: namesIn(below), height: 0 };
}

/** `a[08-10,12]x,b` gives five names. A number keeps the width of its range's first. */
function expand(list: string, room: number, refuse: (cause: string) => SmpituneError): string[] {
  const all: string[][] = [];
  let names = [''];
  for (const [part] of `${list},`.matchAll(/\[[^[\]]*\]|[^[\],]+|./g)) {
    if (part === ',') {
      room -= at(all, all.push(names.filter(Boolean)) - 1).length;
      names = [''];
      continue;
    }
    const endings = /^[[\]]/.test(part) ? numbersIn(part, room, refuse) : [part];
    if (names.length * endings.length > room) throw refuse(`it has over ${MAX_CORES} names.`);
    names = names.flatMap((start) => endings.map((ending) => start + ending));
  }
  return all.flat();
}

function numbersIn(brackets: string, room: number, refuse: (cause: string) => SmpituneError): string[] {
  return brackets
    .slice(1, -1)
    .split(',')
    .flatMap((range) => {
      const [, first = '', last = first] = /^(\d{1,15})(?:-(\d{1,15}))?$/.exec(range) ?? [];
      const length = Number(last) - Number(first) + 1;
      if (first === '' || length < 1) throw refuse(`${quote(brackets)} is no range of numbers, such as [1-4,7].`);
      if ((room -= length) < 0) throw refuse(`it has over ${MAX_CORES} names.`);
      return Array.from({ length }, (_, index) => String(Number(first) + index).padStart(first.length, '0'));
    });
}
