// The model's rules in plain C++, with no simulation.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { buildProgram, ROOT, scratch } from '../../helpers/cli.js';
import { STRICT } from '../../helpers/cpp.js';

const undo = [];
const program = await buildProgram(
  scratch({ teardown: (step) => undo.push(step) }),
  'c++',
  'rules.cpp',
  '-std=c++17',
  '-O0',
  ...STRICT,
);
const lines = (await execa(program)).stdout.split('\n');
undo.forEach((step) => step());

for (const line of lines) test(line.replace(/^(not )?ok /, ''), (t) => t.regex(line, /^ok /));

test('each rule has a case here, and a line in the manual', (t) => {
  const [rules, manual] = ['native/model/rules.hpp', 'docs/method.md'].map((path) =>
    readFileSync(join(ROOT, path), 'utf8'),
  );
  const names = rules.match(/(?<=^inline \w+ )\w+/gm).sort();
  t.deepEqual([...new Set(lines.map((line) => /(\w+):/.exec(line)[1]))].sort(), names);
  t.deepEqual(
    names.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});
