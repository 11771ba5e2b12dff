import test from 'ava';
import { levelsIn, parseTopology } from '../../dist/files/foreign/topology.js';

const read = (...lines) => parseTopology({ name: 'topology.conf', text: lines.join('\n') });

test('ranges of names keep their zeros, and may be several in a name', async (t) => {
  const { leaves } = await read(
    '# Comment',
    'switchname=s1 NODES=n[08-10,12]x,b,r[1-2]c[1,3] \\',
    '  LinkSpeed=100 # more',
  );
  t.deepEqual([...leaves.keys()], ['n08x', 'n09x', 'n10x', 'n12x', 'b', 'r1c1', 'r1c3', 'r2c1', 'r2c3']);
});

test('the levels are those that tell the measured hosts apart, whatever their domain', async (t) => {
  const topology = await read(
    ...[0, 1, 2, 3].map((leaf) => `SwitchName=s${leaf} Nodes=n[${2 * leaf}-${2 * leaf + 1}]`),
    'SwitchName=a Switches=s[0-1]',
    'SwitchName=spare Switches=s[0-1]',
    'SwitchName=b Switches=s[2-3]',
    'SwitchName=top Switches=a,b,spare',
  );
  const of = (...numbers) =>
    levelsIn(
      topology,
      numbers.map((number) => `n${number}.example.org`),
    );
  t.deepEqual(of(7, 0, 2, 1, 6), [
    [0, 1, 2, 1, 0],
    [0, 1, 1, 1, 0],
  ]);
  t.deepEqual(of(0, 2, 1), [[0, 1, 0]]);
  t.deepEqual(of(0, 2, 4, 6), [[0, 0, 1, 1]]);
  t.deepEqual(of(0, 1), []);
  t.throws(() => of(0, 9), { message: /no switch has the host "n9.example.org"/ });
});

for (const [line, cause] of [
  ['SwitchName=s2 Nodes=m[3-1]', /is no range/],
  ['SwitchName=s2 Nodes=m[1-2', /is no range/],
  ['SwitchName=s2 Nodes=m1-2]', /is no range/],
  ['SwitchName=s2 Nodes=m[1-99999999999]', /has over \d+ names/],
  ['SwitchName=s2 Nodes=m[1-9999]x[1-9999]', /has over \d+ names/],
  [`SwitchName=s2 Nodes=m[1-900000]${'[1]'.repeat(99)}`, /over 64 MiB/],
  ['Nodes=m1', /needs a name/],
  ['SwitchName=s2 Nodes=m1 Nodes=m2', /repeats a field/],
  ['BlockName=b1 Nodes=m1', /is no field/],
  ['SwitchName=s1 Nodes=m1', /has a line already/],
  ['SwitchName=top Switches=s[1-2]', /"s2" has no line/],
  ['SwitchName=top Switches=s1,top', /lies below itself/],
]) {
  test(`the line of "${line.slice(0, 50)}" is named`, async (t) => {
    const { message } = await t.throwsAsync(read('SwitchName=s1 Nodes=n[1-4]', '', line), { message: cause });
    t.regex(message, /^topology.conf:3: /);
  });
}

test('a file with no node is refused', (t) => t.throwsAsync(read('# empty'), { message: /names no node/ }));

const EIGHT = [1, 2, 3, 4, 5, 6, 7, 8].map((number) => `h${number}`);
const FOUR_LEAVES = [1, 2, 3, 4].map((leaf) => `SwitchName=l${leaf} Nodes=h[${2 * leaf - 1}-${2 * leaf}]`);

for (const [form, lines] of Object.entries({
  'a spine that lacks cables, beside a whole one': [
    ...FOUR_LEAVES,
    'SwitchName=a Switches=l[2-3]',
    'SwitchName=b Switches=l[1-4]',
  ],
  "scontrol's output": [
    ...FOUR_LEAVES.map((line) => line.replace(' ', ' Level=0 LinkSpeed=1 ')),
    'SwitchName=t Level=1 LinkSpeed=1 Nodes=h[1-8] Switches=l[1-4]',
  ],
  'leaves with no nodes': [
    ...FOUR_LEAVES,
    'SwitchName=l5 Nodes= LinkSpeed=1',
    'SwitchName=l6 Nodes=(null)',
    'SwitchName=l7',
    'SwitchName=t Switches=l[1-7]',
  ],
  'topology.yaml': [
    '---',
    '- topology: none',
    '  flat: true',
    '- topology: tree',
    '  tree:',
    '    switches:',
    '      - {switch: t, children: "l[1-4]"}',
    ...[1, 2, 3, 4].map((leaf) => `      - switch: l${leaf}\n        nodes: h[${2 * leaf - 1}-${2 * leaf}]`),
  ],
  '200,000 continued lines': [
    ...FOUR_LEAVES,
    'SwitchName=more Nodes=\\',
    ...Array.from({ length: 200_000 }, (_, node) => `x${node},\\`),
    'last',
  ],
})) {
  test(`${form} gives the four leaves`, async (t) => {
    t.deepEqual(levelsIn(await parseTopology({ name: 'file', text: lines.join('\n') }), EIGHT), [
      [0, 0, 1, 1, 2, 2, 3, 3],
    ]);
  });
}

test("a topology of blocks, and a node's other name, are refused with their true cause", async (t) => {
  await t.throwsAsync(read('- topology: b', '  block: {}'), { message: /no topology that is a tree/ });
  const topology = await read(...FOUR_LEAVES);
  t.throws(() => levelsIn(topology, ['nid001']), { message: /NodeName, such as "h1"/ });
});
