// The calibration of computing, in the real SimGrid. Both the program and SimGrid count processor time, not the clock's.
import test from 'ava';
import { execa } from 'execa';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fit, programSpeed } from '../../dist/index.js';
import { rack, setUp } from '../helpers/apply.js';
import {
  assertFails,
  assertNothingLeft,
  buildProgram,
  codes,
  copyOfFixture,
  json,
  QUIET,
  scratch,
  smpitune,
  useOwnCache,
  withJson,
} from '../helpers/cli.js';
import { MPIS, recordQuietly } from '../helpers/record.js';
import { event, writeRecording } from '../helpers/recordings.js';
import { platformXml } from '../helpers/simgrid.js';
import { PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../helpers/synthetic.js';

useOwnCache();

const STEPS = 12;

/** A run, the smpicc build of paced.c, and its recording on hosts that take three times as long. */
async function paced(t, options = {}) {
  const cwd = writeFiles(join(scratch(t), 'my case'), runFiles());
  await fit(cwd, { ...PLAIN, ...options });
  const step = event('Allreduce', 'ALLREDUCE', { computing: 3e-3, bytes: 8 });
  const events = [...Array(STEPS).fill(step), event('Finalize', 'NOTHING')];
  const recording = await writeRecording(join(cwd, 'recording'), 2, () => events);
  const program = await buildProgram(cwd, 'smpicc', 'paced.c');
  return {
    cwd,
    recording,
    program,
    args: (mode, ...flags) => ['speed', recording, cwd, ...flags, '--', program, mode],
  };
}

function assertNear(t, actual, expected) {
  t.true(Math.abs(actual / expected - 1) < 0.15, `${actual} is not near ${expected}`);
}

/** The simulated seconds of one step. */
async function stepOn(cwd, platform, hosts, words) {
  writeFiles(cwd, { 'two-hosts': `${hosts.join('\n')}\n` });
  const args = ['-np', '2', '-platform', platform, '-hostfile', 'two-hosts', ...words];
  return Number((await execa('smpirun', args, { cwd, stdin: 'ignore' })).stdout) / STEPS;
}

const HOSTS = ['node-0', 'node-1'];

test('with the printed flag, the program computes as long as it did in the recording', async (t) => {
  const { cwd, program, args } = await paced(t);
  const { stdout, stderr } = await smpitune(args('slow-start', '--xml'));
  t.regex(stdout, /^--cfg=smpi\/host-speed:[\d.]+Gf/);
  t.regex(stderr, /computes [\d.]+ times as long[^]*Over the ranks: .*\(rank \d\)/);
  assertNear(t, await stepOn(cwd, 'run_platform.xml', HOSTS, [...stdout.split(' '), program, 'even']), 3e-3);
});

test('the library gives the ratio and its parts, on the compiled platform too', async (t) => {
  const { recording, program } = await paced(t);
  const found = await programSpeed(recording, copyOfFixture(t, 'format-1-compiled'), [program, 'even']);
  t.like(found, { ranks: 2, isRepeated: true, byRank: [{ rank: 0 }, { rank: 1 }] });
  for (const ratio of [found.ratio, ...found.byRank.map((part) => part.ratio)]) assertNear(t, ratio, 3);
});

test('hosts that were less full, and a program that restarts from its checkpoint, get a warning', async (t) => {
  const { cwd, args } = await paced(t, { cores: 8 });
  const found = await json(args('checkpoint', '--xml'), { cwd });
  for (const code of ['hosts-less-full', 'not-repeatable']) t.true(codes(found).includes(code), code);
  t.is(found.ratios.length, 1);
});

for (const [mode, status, code, message] of [
  ['other', 2, 'calls-differ', /Call 5 of rank 0, .* of 8 B in the recording, and MPI_Allreduce of 16 B/],
  ['counts', 2, 'too-little-computing', /operations that it counts itself/],
  ['fails', 1, 'program-failed', /no such input deck/],
  ['crashes', 1, 'program-failed', /failed in SimGrid/],
  ['deadlock', 1, 'deadlock', /deadlocks in SimGrid/],
  ['hangs', 1, 'program-hangs', /raise --timeout/],
])
  test(`a program in mode "${mode}" gets the error ${code}, and leaves no process`, async (t) => {
    const { args } = await paced(t);
    const run = withJson(args(mode, '--xml', ...(mode === 'hangs' ? ['--timeout', 3] : [])));
    assertFails(t, await run, status, code, message);
    await assertNothingLeft(t, run);
  });

test('a real recording is compared with the smpicc build, and the mpicc build is refused', async (t) => {
  const { cwd, recording, args } = await paced(t);
  const real = await buildProgram(cwd, 'mpicc.openmpi', 'paced.c');
  await recordQuietly(cwd, MPIS.openmpi(2), [real, 'pairs']);
  const found = await json(args('pairs', '--xml'));
  // The real ranks may have waited for a core, so there is only a lower bound.
  t.true(found.ratio > 0.8, String(found.ratio));

  const refused = (...program) => withJson(['speed', recording, cwd, '--', ...program]);
  assertFails(t, await refused(real, 'even'), 2, 'not-smpi-program', /smpicc/);
  assertFails(t, await refused('./absent'), 2, 'not-smpi-program');
  assertFails(t, await refused(), 2, 'bad-option', /program is missing/);
});

test('fit --flops sets the time of counted operations, and leaves that of real computing', async (t) => {
  const { cwd, program } = await paced(t);
  const step = (mode) => stepOn(cwd, 'run_platform.xml', HOSTS, [program, mode]);
  const before = await step('even');
  await json(['fit', cwd, ...THRESHOLD_FLAGS, ...QUIET, '--flops', '40Gf']);
  assertNear(t, await step('counts'), 1 / 40);
  assertNear(t, await step('even'), before);
});

test('apply --flops does the same for a platform of your own, and keeps a slower host slower', async (t) => {
  const slower = '<zone id="old" routing="Full"><host id="slow" speed="1Gf,500Mf"/></zone>';
  const mine = platformXml(`<zone id="all" routing="Full">${rack()}${slower}</zone>`, { 'smpi/host-speed': '4Gf' });
  const { run, output, args } = await setUp(t, mine);
  await json([...args, '--flops', '40Gf', '--hosts', 'n0,n1']);
  t.regex(readFileSync(output, 'utf8'), /id="slow" speed="20Gf,10Gf"/);
  const program = await buildProgram(run, 'smpicc', 'paced.c');
  assertNear(t, await stepOn(run, output, ['n0', 'n1'], [program, 'counts']), 1 / 40);
  assertNear(t, await stepOn(run, output, ['n0', 'n1'], [program, 'even']), 2e-3);
});

test('a rate that no core has is refused', async (t) => {
  const { args } = await setUp(t, platformXml(rack()));
  for (const rate of ['fast', '0', '43']) assertFails(t, await smpitune([...args, '--flops', rate]), 2, /flops/);
});
