import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import test from 'ava';

import { BASIC_EXPERIMENTS, PAIR_PATTERNS, PATTERNS } from '../../dist/base/experiments/table.js';
import {
  advisedIn,
  assertFails,
  BIN,
  both,
  buildProgram,
  codes,
  editFile,
  json,
  paste,
  readJson,
  ROOT,
  rowsOf,
  scratch,
  script,
  smpitune,
  withJson,
} from '../helpers/cli.js';
import { SHARED } from '../helpers/open-mpi.js';
import { writeFiles } from '../helpers/synthetic.js';

const FAST = ['--no-report', '--no-validate', '--eager-threshold', 4041, '--detached-threshold', 4041];

test('a quick calibration on Open MPI writes a whole run, and its verdict fits one screen', async (t) => {
  const [cwd, bin] = [scratch(t), scratch(t)];
  symlinkSync(BIN, join(bin, 'smpitune'));
  const options = { cwd, env: { PATH: `${bin}:${process.env.PATH}` } };
  const { exitCode, stdout, stderr } = await smpitune(
    ['calibrate', '--auto-breakpoints', '--quick', '--budget', 2],
    options,
  );
  t.is(exitCode, 0, stderr);
  t.regex(stderr, /Measuring: \d+%, about \d+ s left/);
  t.regex(stdout, /async-small-thresh +40\d\d[^]*In SimGrid [\d.]+, the compiled platform is typically/);
  t.regex(stdout, /^Round trip +held out .*\n(.* too (fast|slow) at .*\n){4}The classic XML settings are off by/m);
  t.regex(stdout, /Simulate +smpirun -np 2 [^]*_platform\.so[^]*\nCheck it +smpitune record [^]* replay /);
  t.true(stdout.split('\n').length < 24);
  t.deepEqual(
    stdout.split('\n').filter(({ length }) => length > 80),
    [],
  );

  const run = join(
    cwd,
    readdirSync(cwd).find((name) => /^calibration-\d{4}-/.test(name)),
  );
  const suffixes =
    '.html _breakpoints _checksums.json _hostfile _output.xml _platform.so _platform.xml _result.json _run.json';
  t.deepEqual(
    readdirSync(run).sort(),
    [
      ...suffixes.split(' '),
      ...[...BASIC_EXPERIMENTS, 'Compute', 'AfterComputing', ...PAIR_PATTERNS].map((name) => `_${name}.csv`),
    ]
      .map((suffix) => `calibration${suffix}`)
      .sort(),
  );
  t.regex(
    readFileSync(join(run, 'calibration_PingPong.csv'), 'utf8').slice(0, 200),
    /^MPI_Send,(\d+,\d+\.\d{6}),\d\.\d{6}e-\d\d\nMPI_Recv,\1,/,
  );

  const result = readJson(run, 'calibration_result.json');
  const conforms = new Ajv().compile(readJson(ROOT, 'docs/result.schema.json'));
  t.true(conforms(result), JSON.stringify(conforms.errors));
  t.like(result, { thresholds: both(SHARED), validation: { method: 'simgrid', scoredOn: 'held-out' } });
  t.like(result.settings, { 'smpi/barrier': 'ompi', 'smpi/alltoall': undefined, 'smpi/grow-injected-times': 'no' });
  t.deepEqual(
    result.validation.patterns.map(({ pattern }) => pattern),
    PAIR_PATTERNS.filter((name) => PATTERNS[name].group !== 'self'),
  );
  t.is(result.validation.predictions[0].sizeBytes, 0);
  t.true(result.validation.scores[0].noise > 0 && result.model.curves.roundTrip.segments[0].uncertainty > 0);
  t.true(readJson(run, 'calibration_run.json').launches.length >= 3);

  t.deepEqual((await json(['fit', run, '-o', join(cwd, 'again'), '--no-validate'])).settings, result.settings);

  t.regex(
    (await smpitune(['fit', run, '--verbose', '--no-report'])).stdout,
    /A ping-pong program[^]*Halo exchange +unseen[^]*bw-factor +lat-factor[^]*Not calibrated/,
  );

  editFile(join(run, 'calibration_platform.xml'), (xml) => xml.replaceAll(`value="${SHARED}"`, 'value="5000"'));
  const edited = await withJson(['validate', run]);
  assertFails(t, edited, 1, /was edited/, /40\d\d B is eager, not rendezvous/);
  t.true(codes(JSON.parse(edited.stdout)).includes('protocol-mismatch'));
});

test('the three advised commands run as pasted, after --mpicc and a bare --cluster', async (t) => {
  const cwd = writeFiles(scratch(t), { sizes: '1\n100\n9000\n' });
  // Like a launcher in an allocation, it needs no number of ranks.
  const launcher = script(
    cwd,
    'my launcher',
    'case $1 in -n | --version) ;; *) set -- -n 2 "$@" ;; esac; exec mpirun.mpich "$@"',
  );
  const flags = [
    '--launcher',
    launcher,
    '--mpicc',
    'mpicc.mpich',
    '-d',
    "it's mine",
    '-p',
    'a b',
    '-s',
    'sizes',
    '--budget',
    1,
  ];
  const { stdout, stderr, exitCode } = await smpitune(['calibrate', '--cluster', ...flags, ...FAST], { cwd });
  t.is(exitCode, 0, stderr);
  const { simulate, record, replay } = advisedIn(stdout);
  t.regex(record, /--mpicc mpicc\.mpich/);
  for (const [compiler, command] of [
    ['smpicc', simulate],
    ['mpicc.mpich', record],
  ]) {
    cpSync(await buildProgram(cwd, compiler, 'loops.c'), join(cwd, 'program'));
    t.regex((await paste(`${command} ping-pong 8 10`, { cwd })).stdout, /^seconds \d/);
  }
  t.regex((await paste(replay, { cwd })).stdout, /^Real [^,]*, simulated /);
});

test("the old tool's flags, config and size file work, and flags win", async (t) => {
  const cwd = scratch(t);
  writeFiles(join(cwd, 'conf'), {
    zoo: '100\n2000\n\n100\n50000\n999999999\n3\n',
    'old.xml':
      '<config><prefix value="old"/><dirname value="out"/><sizeFile value="zoo"/><maxSize value="1000000"/><iterations value="5"/><eager_threshold value="10"/><detached_threshold value="20"/><expected_latency value="1e-7"/></config>',
  });
  const result = await json(
    ['calibrate', '--filename', 'conf/old.xml', '--nb_runs', 2, '--min_size', 50, '--budget', 600, '--no-validate'],
    { cwd },
  );
  t.like(result, { thresholds: { asyncSmall: 10, sendIsDetached: 20 }, search: null, route: { latencySeconds: 1e-7 } });
  const sizes = rowsOf(join(cwd, 'out'), 'Isend', 'old').map(([, size]) => Number(size));
  t.deepEqual(
    [3, 100, 2000, 50_000].map((size) => sizes.filter((other) => other === size).length),
    [0, 40, 20, 20],
  );
  t.deepEqual(
    (await json(['calibrate', '-f', 'conf/old.xml', '-d', 'new', '--auto-breakpoints', '--dry-run'], { cwd }))
      .thresholds,
    both(SHARED),
  );
  t.deepEqual(readdirSync(cwd), ['conf', 'out']);
});

test('a list of experiments runs in its order', async (t) => {
  const list = [
    'Recv,900',
    'PingPong,5',
    'Wtime,0',
    'Isend,70000',
    'PingPong,70000',
    'Recv,5',
    'Test,1',
    'Iprobe,1',
    'Isend,5',
  ];
  const run = writeFiles(scratch(t), { list: list.join('\n') });
  await json(['calibrate', '--sizeFile', join(run, 'list'), '--dir_name', run, ...FAST]);
  const rows = ['Recv', 'PingPong', 'Wtime', 'Isend', 'Test', 'Iprobe'].flatMap((name) =>
    rowsOf(run, name).map(([, size, start]) => [`${name},${size}`, Number(start)]),
  );
  t.deepEqual([...new Set(rows.sort(([, a], [, b]) => a - b).map(([name]) => name))], list);
});

test('--force replaces a run, but only once the new one can start', async (t) => {
  const run = writeFiles(scratch(t), { 'calibration_Recv.csv': 'mine' });
  const args = ['calibrate', '-d', run, '--force', '-M', 100, '-n', 1, ...FAST];
  assertFails(t, await smpitune([...args, '--', '-np', 1]), 2, /Only one rank/);
  t.deepEqual(rowsOf(run, 'Recv'), [['mine']]);
  await json(args);
  t.is(rowsOf(run, 'Recv')[0][0], 'MPI_Recv');
});

test('a dry run gives the same plan for the same seed', async (t) => {
  const plan = () =>
    json(['calibrate', '--dry-run', '--seed', 5, '-M', '64KiB', '--budget', 600, ...FAST], { cwd: scratch(t) });
  t.deepEqual((await plan()).launches, (await plan()).launches);
});

test('warns when the ranks share a core', async (t) => {
  const args = [
    'calibrate',
    '-d',
    scratch(t),
    '-M',
    4,
    '--quick',
    '--budget',
    1,
    ...FAST,
    '--',
    '-np',
    2,
    '--bind-to',
    'none',
  ];
  t.true(codes(await json(args, { prefix: ['taskset', '-c', '0'] })).includes('oversubscribed'));
});
