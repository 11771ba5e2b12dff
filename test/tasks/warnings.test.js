// Warnings that need a run of their own, or a tool that fails.
import { join } from 'node:path';
import test from 'ava';
import { compare, fit } from '../../dist/index.js';
import { oneLink, setUp } from '../helpers/apply.js';
import {
  codes,
  copyOfFixture,
  editedFixture,
  json,
  readJson,
  rowsOf,
  scratch,
  script,
  withScripts,
} from '../helpers/cli.js';
import { findProgram } from '../../dist/mpi/process/find-command.js';
import { compilePlatform } from '../helpers/cpp.js';
import { platformXml, smpirunArgs } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const QUIET = { report: false, validate: false };

function rewritten(run, experiment, change) {
  const rows = rowsOf(run, experiment).map((row) => `${row.with(3, change(row) * row[3])}\n`);
  return writeFiles(run, { [`calibration_${experiment}.csv`]: rows.join('') });
}

test('a SimGrid and a compiler that fail cost their checks, and not the fit', async (t) => {
  const broken = 'echo broken >&2; exit 1';
  const run = editedFixture(t, 'format-1-cluster', { processor: 'another', mpiVersion: 'Open MPI v4.1.4' });
  writeFiles(run, { 'calibration_Compute.csv': 'MPI_Compute,4000000,0.1,1e-03\n'.repeat(5) });
  const result = await json(
    ['fit', run, '--no-report'],
    withScripts(t, { smpirun: broken, smpicc: broken, cc: broken, 'c++': broken }),
  );
  t.deepEqual(
    codes(result).filter((code) => code.endsWith('-failed')),
    ['speed-failed', 'validation-failed'],
  );
  t.is(result.validation.method, 'formula');
});

test("a SimGrid that fails to simulate costs the choice of the collectives, and they keep the MPI's defaults", async (t) => {
  const smpirun = `[ "$1" = --version ] && exec ${findProgram('smpirun')} "$@"; exit 1`;
  const run = copyOfFixture(t, 'format-1-collectives');
  const result = await json(['fit', run, '--no-report', '--no-validate'], withScripts(t, { smpirun }));
  t.true(codes(result).includes('selectors-failed'));
  t.like(result, { collectives: [], crowd: null, simulateOn: 'compiled' });
});

test('several senders that beat a lone flow show that it does not fill the link', async (t) => {
  const run = copyOfFixture(t, 'format-1-cluster');
  const warns = async () =>
    codes(await json(['fit', run, '--no-report'], { env: { PATH: '' } })).includes('link-not-filled');
  t.false(await warns());
  rewritten(run, 'Senders', () => 0.5);
  t.true(await warns());
});

test('a launch that goes slower than its pilot skips its end', async (t) => {
  const [run, [, , , ...args]] = [scratch(t), smpirunArgs(t)];
  // The first launch is the pilot.
  const launcher = script(
    scratch(t),
    'smpirun',
    `case "$*" in *platform*) [ ! -e "$0.seen" ] || set -- --cfg=smpi/lat-factor:0:500 "$@"; : >"$0.seen" ;; esac\nexec smpirun "$@"`,
  );
  const flags = ['--quick', '--no-report', '--no-validate', '--eager-threshold', 0, '--detached-threshold', 65_536];
  const result = await json([
    'calibrate',
    '-d',
    run,
    ...flags,
    '--launcher',
    launcher,
    '--mpicc',
    'smpicc',
    '--',
    ...args,
  ]);
  t.true(codes(result).includes('budget-exceeded'));
  const planned = readJson(run, 'calibration_run.json')
    .plan.rounds.flat()
    .filter(([name]) => name === 'Recv');
  t.true(rowsOf(run, 'Recv').length < planned.reduce((rows, [, , calls]) => rows + calls, 0));
});

test('a launch on other hosts than the run began with', async (t) => {
  const run = copyOfFixture(t, 'format-1-cut');
  writeFiles(run, { hosts: 'node-1\nnode-0\n' });
  const result = await json(['calibrate', '--resume', '-d', '.', '--no-report', '--no-validate'], { cwd: run });
  t.true(codes(result).includes('hosts-changed'));
});

test('thresholds that are overridden', async (t) => {
  t.true(
    codes(await fit(copyOfFixture(t, 'format-1-patterns'), { ...QUIET, eagerThreshold: 1 })).includes(
      'thresholds-overridden',
    ),
  );
});

test('launches that disagree', async (t) => {
  const run = copyOfFixture(t, 'format-1-patterns');
  const starts = readJson(run, 'calibration_run.json').launches.map(({ startSeconds }) => startSeconds);
  const rows = starts.flatMap((start, launch) =>
    rowsOf(run, 'PingPong').map((row) => `${row.with(2, start).with(3, row[3] * 2 ** launch)}\n`),
  );
  writeFiles(run, { 'calibration_PingPong.csv': rows.join('') });
  t.true(codes(await fit(run, QUIET)).includes('noisy-launches'));
});

test('compare says what it could not compare', async (t) => {
  const [pair, cluster] = ['format-1-patterns', 'format-1-cluster'].map((name) => copyOfFixture(t, name));
  t.deepEqual(codes(await compare(pair, cluster)), ['parts-not-compared']);
  const { thresholds, search, mpiVersion, hosts, command } = readJson(pair, 'calibration_result.json');
  writeFiles(pair, {
    'search.json': JSON.stringify({ format: 1, thresholds, search, mpiVersion, hosts, command, warnings: [] }),
  });
  t.deepEqual(codes(await compare(join(pair, 'search.json'), cluster)), ['times-not-compared']);
});

test('apply says when it must guess how a link is shared, and when a round trip is not the calibrated one', async (t) => {
  const { args, run } = await setUp(t, platformXml(oneLink()));
  t.true(
    codes(await json([...args, '--bandwidth', '2GBps', '--latency', '3us'], { env: { PATH: '' } })).includes(
      'unknown-sharing',
    ),
  );

  // The hosts of a compiled platform keep their own overheads.
  writeFiles(run, {
    'inner.xml': platformXml(oneLink().replaceAll('"1Gf"/>', '"1Gf"><prop id="smpi/os" value="0:1e-3:0"/></host>')),
    'mine.cpp': `#include <simgrid/s4u.hpp>
extern "C" void load_platform(const simgrid::s4u::Engine& engine) { engine.load_platform("${join(run, 'inner.xml')}"); }`,
  });
  const { platform } = await compilePlatform(join(run, 'mine.cpp'));
  t.true(codes(await json([...args.with(2, platform.library), '--force'])).includes('not-exact'));
});
