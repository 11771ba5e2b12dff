// Every algorithm's schedule in plain C++, with no simulation.
import test from 'ava';
import { execa } from 'execa';
import { algorithmsOf, collectiveNames } from '../../../dist/platform/compiled/catalogue.js';
import { buildProgram, scratch } from '../../helpers/cli.js';
import { STRICT } from '../../helpers/cpp.js';

const undo = [];
const folder = scratch({ teardown: (step) => undo.push(step) });
const program = await buildProgram(folder, 'c++', 'schedules.cpp', '-std=c++17', ...STRICT);
test.after.always(() => undo.forEach((step) => step()));

for (const collective of collectiveNames()) {
  test(`each algorithm of ${collective} gives the right data on 1 to 100 ranks, though no send is buffered`, async (t) => {
    const { stdout } = await execa(program, [collective, '100']);
    const expected = algorithmsOf(collective, true).map(({ name }) => `ok ${name}`);
    t.deepEqual(stdout.split('\n').sort(), expected.sort());
  });
}
