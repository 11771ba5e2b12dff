import { chmodSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { Command } from 'commander';
import { execa } from 'execa';
import { defineCalibrate } from '../../dist/cli/commands/calibrate.js';
import { splitLauncherArgs } from '../../dist/cli/launcher-args.js';
import { parseBandwidth, parseSeconds, parseSize } from '../../dist/base/units.js';
import { assertFails, BIN, ROOT, scratch, script, smpitune, withJson } from '../helpers/cli.js';
import { writeFiles } from '../helpers/synthetic.js';

test("the launcher's arguments start after --, at -np, or at the first word that is not ours", (t) => {
  const command = new Command();
  defineCalibrate(command, {});
  for (const [ours, launcherArgs, dashes] of [
    ['--quick -n 3', '-n 2 -f hosts --quick', ' -- '],
    ['-n 3 -M4MiB --seed=1', '-np 2 -f hosts', ' '],
    ['--max_size 9 -d -np', '--hostfile hosts', ' '],
    ['--quick', '-mca btl self', ' '],
    ['--quick', '-ppn 1', ' '],
    ['--json', '-np 2 wrapper -- x', ' '],
  ]) {
    t.deepEqual(splitLauncherArgs(command, (ours + dashes + launcherArgs).split(' ')), {
      ours: ours.split(' '),
      launcherArgs: launcherArgs.split(' '),
    });
  }
});

test('sizes, rates and times take units', (t) => {
  t.deepEqual(['4MiB', '1e6', '1 GB', '1.1kB', '0', '1.5', '2GiB', 'MiB', '0x10'].map(parseSize), [
    4194304,
    1e6,
    1e9,
    1100,
    0,
    ...Array(4).fill(undefined),
  ]);
  t.deepEqual(['1.25e9', '10Gbps', '125MBps', '1GiBps', '10G'].map(parseBandwidth), [
    1.25e9,
    1.25e9,
    1.25e8,
    2 ** 30,
    undefined,
  ]);
  t.deepEqual(['2', '500ms', '2m', 'soon', '1constructor'].map(parseSeconds), [2, 0.5, 120, undefined, undefined]);
});

test('every command has help with examples', async (t) => {
  for (const command of [
    'find-breakpoints',
    'calibrate',
    'probe',
    'fit',
    'validate',
    'record',
    'replay',
    'compare',
    'apply',
    'export',
    'speed',
  ]) {
    const { exitCode, stdout } = await smpitune([command, '--help']);
    t.is(exitCode, 0);
    t.regex(stdout, new RegExp(`Examples:\\n.*${command}\\b`));
  }
  t.is((await smpitune(['--help'])).exitCode, 0);
  t.is((await smpitune([])).exitCode, 2);
});

const refused = test.macro({
  title: (_, args) => `refuses ${args}`,
  async exec(t, args, ...patterns) {
    const cwd = scratch(t);
    assertFails(t, await withJson(args.split(' '), { cwd }), 2, ...patterns);
    t.deepEqual(readdirSync(cwd), []);
  },
});

test(
  refused,
  'calibrate --launcher no-such-mpirun',
  'no-launcher',
  /launcher "no-such-mpirun" was not found/,
  /--launcher/,
);
test(refused, 'calibrate --mpicc no-such-mpicc', 'no-compiler', /compiler "no-such-mpicc" was not found/, /--mpicc/);
test(refused, 'calibrate --mpicc cc', 'compile-failed', /could not compile the probe/, /mpi\.h/, /--mpicc/);
test(refused, 'calibrate -- -np 1', 'one-rank', /Only one rank/, /-np 2/);
test(refused, 'calibrate -M lots', /'lots' is invalid/, /4MiB/);
test(refused, 'calibrate -M 3GB', /2147483647/);
test(refused, 'calibrate -m 9 -M 5', /not below the largest/);
test(refused, 'calibrate -n 0', /-n a whole number from 1/);
test(refused, 'calibrate --budget 0', /--budget/);
test(refused, 'calibrate --timeout 0', /--timeout/);
test(refused, 'calibrate --nodes 0', /cannot have 0 hosts/);
test(refused, 'calibrate --outliers 0.5', /--outliers/);
test(refused, 'calibrate --bandwidth 0', /--bandwidth/);
test(refused, 'calibrate -p a/b', /prefix/);
test(refused, 'calibrate --eager-threshold 9 --detached-threshold 5', /wrong order/);
test(refused, 'calibrate -s nowhere', /nowhere: cannot be read: it does not exist/);
test(refused, 'calibrate --quik', /Did you mean --quick/);
test(refused, 'calibrate --resume', /-d/);
test(refused, 'calibrate --resume -d nowhere', 'nothing-to-resume', /holds no run/);
test(refused, 'find-breakpoints --format yaml', /text, json, xml, cfg, legacy/);
test(refused, 'probe -5', /2147483647/);
test(refused, 'probe abc -- -np 2', /2147483647/);
test(refused, 'probe', /missing required argument/);
test(refused, 'fit nowhere', /does not exist/);
test(refused, 'fit .', /holds no run/);
test(refused, 'export .', /--format/);
test(refused, 'apply . p.xml -o new.xml --hosts a', /two different hosts/);
test(refused, 'fitt', /Did you mean fit/);

test('refuses a folder that cannot be written or holds a run, before it launches', async (t) => {
  const cwd = writeFiles(scratch(t), { file: '', 'calibration_Recv.csv': 'mine' });
  const launcher = script(cwd, 'launcher', 'touch launched');
  chmodSync(writeFiles(join(cwd, 'locked'), {}), 0o555);
  for (const [dir, ...expected] of [
    ['file/run', 'bad-folder', /cannot be written/],
    ['locked', 'bad-folder', /cannot be written/],
    ['.', 'run-exists', /already holds a run/],
  ]) {
    assertFails(t, await withJson(['calibrate', '--launcher', launcher, '-d', dir], { cwd }), 2, ...expected, /-d/);
  }
  t.false(existsSync(join(cwd, 'launched')));
});

test('a fault of our own is called that, with no stack trace', async (t) => {
  const NODE_OPTIONS = `--import "data:text/javascript,process.cwd = () => { throw new Error('broken') }"`;
  const { exitCode, stdout, stderr } = await withJson(['calibrate', '--probe-dir', 'here'], {
    env: { NODE_OPTIONS },
    cwd: scratch(t),
  });
  t.deepEqual([exitCode, JSON.parse(stdout).error.code], [1, 'internal']);
  t.notRegex(stderr, /^\s+at /m);
});

test('with --json, a failure is one JSON document too', async (t) => {
  const { stdout } = await smpitune(['fit', 'nowhere', '--json']);
  t.like(JSON.parse(stdout), { format: 1, error: { code: 'bad-file' } });
});

for (const launcher of [['mpirun.openmpi', '--allow-run-as-root'], ['mpirun.mpich']]) {
  test(`${launcher[0]} -np 2 calibrate is told once what to type`, async (t) => {
    const { exitCode, all } = await execa(
      launcher[0],
      [...launcher.slice(1), '-np', '2', 'node', BIN, 'calibrate', '-f', 'old.xml'],
      { reject: false, all: true },
    );
    t.not(exitCode, 0);
    t.is(all.match(/Type instead/g).length, 1);
  });
}

test('works as an npm script, which swallows the first --', async (t) => {
  const cwd = writeFiles(scratch(t), { hosts: 'localhost slots=2\n' });
  const args = [
    'run',
    '--silent',
    '--prefix',
    ROOT,
    'find-breakpoints',
    '--',
    '--format',
    'cfg',
    '-np',
    '2',
    '--hostfile',
    'hosts',
  ];
  t.regex((await execa('npm', args, { cwd })).stdout, /async-small-thresh:4041 /);
});

test('an advised command is spelled so that this user can run it', async (t) => {
  const [cwd, bin] = [scratch(t), scratch(t)];
  const advised = async (PATH) =>
    /See (.*)\.$/m.exec((await smpitune(['fit', '--wrong'], { cwd, env: { PATH } })).stderr)[1];
  t.regex((await execa('sh', ['-c', await advised('')], { cwd })).stdout, /^Usage: smpitune fit/);
  symlinkSync(BIN, join(bin, 'smpitune'));
  t.is(await advised(bin), 'smpitune fit --help');
});
