// The compiled platform as a file: written, printed, edited, copied, and done without.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { tablesIn, withTables } from '../../../dist/platform/compiled/library.js';
import { apply, fit, replay, validate } from '../../../dist/index.js';
import { rack, setUp, zone } from '../../helpers/apply.js';
import {
  advisedIn,
  assertFails,
  buildProgram,
  codes,
  copyOfFixture,
  editFile,
  json,
  paste,
  readJson,
  RECORDING,
  rowsOf,
  scratch,
  smpitune,
  withJson,
  withScripts,
  QUIET,
} from '../../helpers/cli.js';
import { assertClose, platformXml, simulateRoundTrips, smpirunArgs } from '../../helpers/simgrid.js';
import { oneWay, PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../../helpers/synthetic.js';

const halved = (xml) => xml.replace(/ bw="([\d.]+)/, (_, rate) => ` bw="${rate / 2}`);

/** Gives what runs a ping-pong with the command that fit has printed. */
async function printedFor(cwd, args) {
  const { stdout, stderr, exitCode } = await smpitune(['fit', ...args, ...QUIET], { cwd });
  if (exitCode !== 0) throw new Error(stderr);
  cpSync(await buildProgram(cwd, 'smpicc', 'loops.c'), join(cwd, 'program'));
  return async (bytes) => {
    const done = await paste(`${advisedIn(stdout).simulate} ping-pong ${bytes} 10`, { cwd });
    return { seconds: Number(/seconds (\S+)/.exec(done.stdout)[1]), said: done.stderr };
  };
}

test('it is the default, each result says so, and --xml compiles nothing', async (t) => {
  const run = writeFiles(scratch(t), runFiles());
  const library = join(run, 'run_platform.so');
  const { simulateOn, validation, settings } = await json(['fit', run, '--no-report', ...THRESHOLD_FLAGS]);
  t.deepEqual([simulateOn, validation.platform, existsSync(library)], ['compiled', 'compiled', true]);
  t.is(validation.classic[0].group, 'roundTrip');
  t.is((await replay(RECORDING, run)).platform, 'compiled');

  const asked = join(run, 'asked');
  const options = withScripts(t, { 'c++': `: >'${asked}'; exit 1` });
  t.like(await json(['fit', run, '--xml', ...QUIET, ...THRESHOLD_FLAGS], options), { simulateOn: 'xml', settings });
  t.like((await json(['validate', run, '--xml'], options)).validation, { platform: 'xml', classic: [] });
  t.is((await json(['replay', RECORDING, run, '--xml'], options)).platform, 'xml');
  t.deepEqual([existsSync(library), existsSync(asked)], [true, false]);
});

test('an edit to the links takes effect in the printed command, and any other gets a message', async (t) => {
  const cwd = scratch(t);
  const run = writeFiles(join(cwd, "Anna's run *"), runFiles());
  const [pingPong, xml] = [await printedFor(cwd, [run, ...THRESHOLD_FLAGS]), join(run, 'run_platform.xml')];
  const before = await pingPong(4e6);
  t.notRegex(before.said, /smpitune:/);
  editFile(xml, halved);
  assertClose(
    t,
    ['before', 'after'],
    [before.seconds, (await pingPong(4e6)).seconds],
    [2 * oneWay(4e6), 4 * oneWay(4e6)],
    0.03,
  );

  editFile(xml, (text) => text.replace(/("smpi\/os" value=")[^"]*/, '$10:1e-3:0'));
  t.regex((await pingPong(8)).said, /the edit to smpi\/os has no effect.* give -platform .*run_platform\.xml/);
  const checked = await validate(run);
  t.true(checked.validation.summary[0].worst.offBy > 0.9);
  for (const result of [checked, await replay(RECORDING, run)]) t.true(codes(result).includes('edit-ignored'));
  rmSync(xml);
  t.regex((await pingPong(8)).said, /run_platform\.xml is not there/);
});

test('an edit is simulated on a platform of any size, or the score says that it is of another', async (t) => {
  const editedWith = async (nodes) => {
    const run = copyOfFixture(t, 'format-1-cluster');
    await fit(run, { nodes, report: false, validate: false });
    editFile(join(run, 'calibration_platform.xml'), halved);
    return validate(run);
  };
  const [larger, smaller] = [await editedWith(9), await editedWith(2)];
  for (const group of ['roundTrip', 'saturation'])
    t.true(larger.validation.summary.find((score) => score.group === group).worst.offBy > 0.4, group);
  t.deepEqual(
    [larger, smaller].map((result) => codes(result).includes('scored-elsewhere')),
    [false, true],
  );
});

test('a library from another machine is never loaded, and the advised command writes it anew', async (t) => {
  const [first, run] = [writeFiles(scratch(t), runFiles()), scratch(t)];
  await fit(first, { ...PLAIN, xml: false });
  cpSync(first, run, { recursive: true });
  const library = join(run, 'run_platform.so');
  const foreign = withTables(Buffer.from('\x7fELF of another processor'), tablesIn(readFileSync(library)));
  const checksums = {
    ...readJson(run, 'run_checksums.json'),
    library: [createHash('sha256').update(foreign).digest('hex')],
  };
  writeFiles(run, { 'run_platform.so': foreign, 'run_checksums.json': JSON.stringify(checksums) });

  const { stdout, stderr } = await withJson(['replay', RECORDING, run]);
  t.is(JSON.parse(stdout).simulatedSeconds, (await replay(RECORDING, first)).simulatedSeconds);
  t.is((await replay(RECORDING, undefined, { platform: library })).platform, 'compiled');
  await paste(`${/another machine.*To write it, run: (.*)/.exec(stderr)[1]} --no-validate`);
  rmSync(join(first, 'run_platform.xml'));
  assertClose(t, [5000], await simulateRoundTrips({ platform: { library } }, [5000]), [2 * oneWay(5000)], 0.01);
});

test('the compiler runs only after the timings; if it fails, the XML serves and one line says what to run', async (t) => {
  const run = scratch(t);
  const options = withScripts(t, { 'c++': `wc -l <'${run}/calibration_PingPong.csv' >>'${run}/seen'; exit 1` });
  const args = ['calibrate', '-d', run, '-M', 2000, '-n', 1, '--quick', '--no-report', ...THRESHOLD_FLAGS];
  const { stdout, stderr } = await smpitune([...args, ...smpirunArgs(t)], options);
  t.regex(stdout, /the XML platform is typically[^]*calibration_platform\.xml/);
  t.is(parseInt(readFileSync(join(run, 'seen'), 'utf8')), rowsOf(run, 'PingPong').length);
  const [[, later], ...more] = stderr.matchAll(
    /XML platform serves, which predicts programs less well.*then run: (.*)/g,
  );
  t.deepEqual(more, []);
  t.is((await json(['replay', RECORDING, run], options)).platform, 'xml');
  await paste(`${later} --no-validate`);
  t.true(existsSync(join(run, 'calibration_platform.so')));
});

test("apply --compiled puts a user's platform under the model, and follows its edits", async (t) => {
  const tree = platformXml(zone(rack('core="2" topology="FAT_TREE" topo_parameters="2;4,2;1,2;1,1"')), {
    'smpi/bw-factor': '0:9',
  });
  const { run, input, args } = await setUp(t, tree);
  assertFails(t, await withJson([...args, '--compiled']), 2, 'bad-option', /ends in \.so/);
  const library = join(scratch(t), 'new.so');
  const { kind, hosts, check } = await apply(run, input, { output: library, compiled: true });
  t.deepEqual([kind, check.roundTrip.offBy < 0.01, readFileSync(input, 'utf8')], ['compiled', true, tree]);
  const [sizes, trips] = [
    [1, 5000, 4e6],
    (some, pair = hosts) => simulateRoundTrips({ platform: { library } }, some, pair),
  ];
  assertClose(
    t,
    sizes,
    await trips(sizes),
    sizes.map((size) => 2 * oneWay(size)),
    0.01,
  );
  t.true((await trips([1], ['n0', 'n0']))[0] < oneWay(1) / 10);
  t.true((await trips([1], ['n0', 'n7']))[0] > 3 * oneWay(1));
  editFile(input, halved);
  assertClose(t, [4e6], await trips([4e6]), [4 * oneWay(4e6)], 0.03);
});

test('no platform of ours draws a warning from SimGrid', async (t) => {
  const quick = runFiles({ time: (size) => oneWay(size) / 100, overhead: 0.9 });
  for (const [run, ...flags] of [
    [writeFiles(scratch(t), quick), ...THRESHOLD_FLAGS],
    [writeFiles(scratch(t), runFiles({ overhead: 0.9 })), '--nodes', 1, '--cores', 2, ...THRESHOLD_FLAGS],
    [copyOfFixture(t, 'format-1-hosts')],
  ]) {
    for (const more of [[], ['--xml']]) {
      const { said } = await (await printedFor(run, ['.', ...flags, ...more]))(8);
      t.notRegex(said, /WARNING|ERROR|smpitune:/);
    }
  }
});
