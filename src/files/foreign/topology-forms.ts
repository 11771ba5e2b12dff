// The switches as Slurm lists them: in topology.conf, in the output of scontrol show topology, or in topology.yaml.
import { badFile, causeOf, quote } from '../../base/errors.js';
import { at } from '../../base/lists.js';
import { splitLines, type TextFile } from '../text.js';

export interface ListedSwitch {
  place: string;
  name: string;
  /** Lists of names, as they were written. */
  nodes: string;
  below: string;
}

export const TOPOLOGY_FORM = 'A line is like SwitchName=s1 Nodes=node[01-16], or like SwitchName=top Switches=s[1-4].';

const NO_TREE = 'Give a tree of switches, or leave out --topology to have them measured.';

export async function listedSwitches(file: TextFile): Promise<ListedSwitch[]> {
  return /^[ \t-]*["']?topology["']?[ \t]*:/m.test(file.text) ? fromYaml(file) : fromLines(file);
}

function fromLines({ name, text }: TextFile): ListedSwitch[] {
  const switches: ListedSwitch[] = [];
  let pending: string[] = [];
  for (const [index, raw] of [...splitLines(text), ''].entries()) {
    const part = raw.replace(/#.*/, '').trimEnd();
    pending.push(part.endsWith('\\') ? part.slice(0, -1) : part);
    if (part.endsWith('\\')) continue;
    const line = pending.join('').trim();
    if (line !== '') switches.push(parseLine(line, `${name}:${index + 2 - pending.length}`));
    pending = [];
  }
  return switches;
}

function parseLine(line: string, place: string): ListedSwitch {
  const fields = new Map<string, string>();
  // The word after "Nodes= " is its value, unless that is the next field.
  for (const [word, key = '', value = ''] of line.replace(/\s+/g, ' ').matchAll(/(\w+) ?=(?: (?!\w+ ?=))?(\S*)|\S+/g)) {
    const field = key.toLowerCase();
    if (/^(block|ring|torus)/.test(field))
      throw badFile(place, `${quote(word)} is no field of a tree: such a topology names no switches.`, NO_TREE);
    if (!['switchname', 'nodes', 'switches', 'linkspeed', 'level'].includes(field) || fields.has(field))
      throw badFile(
        place,
        `${quote(word)} ${fields.has(field) ? 'repeats a field' : 'is no field of a tree of switches'}.`,
        TOPOLOGY_FORM,
      );
    fields.set(field, value.replace(/^"(.*)"$/, '$1').replace(/^\(null\)$/, ''));
  }
  const name = fields.get('switchname');
  if (!name) throw badFile(place, 'a switch needs a name.', TOPOLOGY_FORM);
  return { place, name, nodes: fields.get('nodes') ?? '', below: fields.get('switches') ?? '' };
}

/** Of several topologies, the cluster's default if that is a tree, and otherwise the only tree. */
async function fromYaml({ name, text }: TextFile): Promise<ListedSwitch[]> {
  const [{ load, FAILSAFE_SCHEMA }, { z }] = await Promise.all([import('js-yaml'), import('zod')]);
  const list = z.string().nullish();
  const tree = z.object({ switches: z.array(z.object({ switch: z.string(), nodes: list, children: list })) });
  let document: unknown;
  try {
    document = load(text, { schema: FAILSAFE_SCHEMA });
  } catch (error) {
    throw badFile(
      name,
      `is not YAML: ${at(causeOf(error).split('\n'), 0)}.`,
      'Correct it, or give the output of scontrol show topology.',
    );
  }
  const topologies = z
    .array(z.object({ cluster_default: list, tree: z.unknown().optional() }))
    .safeParse(document).data;
  const trees = topologies?.filter((some) => some.tree !== undefined) ?? [];
  const chosen =
    trees.find((some) => /^(true|yes)$/i.test(some.cluster_default ?? '')) ??
    (trees.length === 1 ? trees[0] : undefined);
  if (!chosen && trees.length > 0)
    throw badFile(name, "has several trees, and none is the cluster's default.", 'Keep the one that you mean.');
  const switches = tree.safeParse(chosen?.tree).data?.switches;
  if (!switches) throw badFile(name, 'has no topology that is a tree with a list of switches.', NO_TREE);
  return switches.map((some) => ({
    place: name,
    name: some.switch,
    nodes: some.nodes ?? '',
    below: some.children ?? '',
  }));
}
