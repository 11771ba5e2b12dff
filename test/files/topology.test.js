import test from 'ava';
import { levelsIn, parseTopology } from '../../dist/files/foreign/topology.js';

const read = (...lines) => parseTopology({ name: 'topology.conf', text: lines.join('\n') });

test('ranges of names keep their zeros, and may be several in a name', (t) => {
  const { paths } = read('# Comment', 'switchname=s1 NODES=n[08-10,12]x,b,r[1-2]c[1,3] \\', '  LinkSpeed=100 # more');
  t.deepEqual([...paths.keys()], ['n08x', 'n09x', 'n10x', 'n12x', 'b', 'r1c1', 'r1c3', 'r2c1', 'r2c3']);
});

test('the levels are those that tell the measured hosts apart, whatever their domain', (t) => {
  const topology = read(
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
  ['SwitchName=s2', /either nodes or switches/],
  ['Nodes=m1', /needs a name/],
  ['SwitchName=s2 Nodes=m1 Nodes=m2', /repeats a field/],
  ['BlockName=b1 Nodes=m1', /is no field/],
  ['SwitchName=s1 Nodes=m1', /has a line already/],
  ['SwitchName=top Switches=s[1-2]', /"s2" has no line/],
  ['SwitchName=top Switches=s1,top', /lies below itself/],
]) {
  test(`the line of "${line}" is named`, (t) => {
    const { message } = t.throws(() => read('SwitchName=s1 Nodes=n[1-4]', '', line), { message: cause });
    t.regex(message, /^topology.conf:3: /);
  });
}

test('a file with no node is refused', (t) => void t.throws(() => read('# empty'), { message: /names no node/ }));
