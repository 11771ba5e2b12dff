// The transport of the collectives, against SimGrid's own messages; and the non-blocking collectives.
import test from 'ava';
import { offBy, typicalOffBy } from '../../../dist/check/score/patterns.js';
import { fit } from '../../../dist/index.js';
import { hostsFor } from '../../../dist/platform/xml/write.js';
import { buildProgram, copyOfFixture, scratch } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import { openOracle } from '../../helpers/oracle.js';
import { simulateProgram } from '../../helpers/simgrid.js';

const undo = [];
const whole = { teardown: (step) => undo.push(step) };
const program = await buildProgram(scratch(whole), 'smpicc', 'pending.c');
const platform = await compiledOf(
  await fit(copyOfFixture(whole, 'format-1-compiled'), {
    nodes: 8,
    cores: 8,
    report: false,
    validate: false,
    xml: true,
  }),
);
test.after.always(() => undo.forEach((step) => step()));

async function run(t, hosts, name, count, flags = ['--cfg=smpi/privatization:dlopen']) {
  const { stdout, stderr } = await simulateProgram(t, platform, hosts, [...flags, program, name, count]);
  const [verdict, seconds, kilobytes] = stdout.split(' ');
  t.is(verdict, 'right', stderr);
  t.notRegex(stderr, /Probable bug|WARN|ERROR/);
  return { seconds: Number(seconds), kilobytes: Number(kilobytes) };
}

test('random collectives with late ranks take what their messages take in SimGrid', async (t) => {
  const casesOf = await openOracle(t);
  const cases = [];
  for (let seed = 0; seed < 6; seed++) cases.push(...(await casesOf(seed, 20, 24)));
  t.deepEqual(
    cases.filter(({ timed: [own, oracle] }) => own === 0 || oracle > 0),
    [],
  );
  t.deepEqual(
    cases.filter(({ ratio }) => !(offBy(ratio) <= 0.15)),
    [],
  );
  t.true(typicalOffBy(cases.map(({ ratio }) => ratio)) < 0.05);
});

for (const flag of ['--cfg=smpi/privatization:dlopen', '--cfg=smpi/privatization:mmap', '-trace']) {
  test(`with ${flag}, padded structs are reduced in order by a user's operation, whichever test or wait completes them`, (t) =>
    run(t, hostsFor([2, 2, 1]), 'structs', 0, ['--cfg=smpi/privatization:dlopen', flag]));
}

test("a rank's pending calls share its processor", async (t) => {
  const [calls, messages] = [
    await run(t, hostsFor([1, 1]), 'at-once', 500),
    await run(t, hostsFor([1, 1]), 'messages', 500),
  ];
  t.true(offBy(calls.seconds / messages.seconds) < 0.15, `${calls.seconds} against ${messages.seconds}`);
});

test('on 64 ranks, 520 may be pending, a long loop takes no more memory, and a large one leaves nothing behind', async (t) => {
  const hosts = hostsFor(Array(8).fill(8));
  await run(t, hosts, 'at-once', 520);
  await run(t, hosts, 'large', 1);
  const [short, long] = [await run(t, hosts, 'in-turn', 100), await run(t, hosts, 'in-turn', 2000)];
  t.true(long.kilobytes < short.kilobytes + 5000, `${long.kilobytes} against ${short.kilobytes}`);
});

test("a collective and a message of the program's slow each other as two messages do", async (t) => {
  const secondsOf = async (ways) => (await run(t, ['node-0', 'node-1', 'node-0', 'node-1'], ways, 2 ** 23)).seconds;
  const [alone, shared] = [await secondsOf('m-'), await secondsOf('mm')];
  t.true(shared > 1.8 * alone);
  for (const ways of ['mc', 'cm', 'cc']) t.true(offBy((await secondsOf(ways)) / shared) < 0.1, ways);
});
