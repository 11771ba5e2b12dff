// Each failure ends with its cause and its remedy, leaves no process, and keeps what was measured.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ava from 'ava';
import { execa, execaSync } from 'execa';
import {
  assertFails,
  assertNothingLeft,
  codes,
  json,
  ONLY_XML,
  paste,
  processesOf,
  ranksOf,
  readJson,
  rowsOf,
  scratch,
  script,
  waitFor,
  withJson,
  WITHOUT_SIMGRID,
} from '../helpers/cli.js';
import { FEW_SIZES } from '../helpers/cluster.js';
import { TCP } from '../helpers/open-mpi.js';
import { writeFiles } from '../helpers/synthetic.js';
import { onTwoHosts } from '../helpers/two-hosts.js';

const test = onTwoHosts(ava);
const GIVEN = ['--eager-threshold', 65_481, '--detached-threshold', 65_481, '--no-report', '--no-validate'];
const KEPT = /Finished measurements are kept: continue with node \S+smpitune.js calibrate --resume -d/;

async function fails(t, run, code, ...patterns) {
  assertFails(t, await run, code, ...patterns);
  await assertNothingLeft(t, run);
}

/** Starts a long calibration, and returns once it has written rows and its ranks are running. */
async function underWay(t, hosts, args, ...flags) {
  const folder = scratch(t);
  const run = withJson(
    ['calibrate', '-d', folder, '-M', 1e5, '-n', 50, '--budget', 400, ...GIVEN, ...flags, ...args],
    hosts.onA(),
  );
  t.teardown(() => run.kill('SIGKILL'));
  t.true(await waitFor(() => rowsOf(folder, 'PingPong').length > 100 && ranksOf(run).length === 2, 40));
  const remote = ranksOf(run).find(({ env }) => /(OMPI_COMM_WORLD|PMI)_RANK=1/.test(env));
  return { run, folder, remote: remote.pid };
}

async function assertKept(t, folder) {
  t.true(codes(await json(['fit', folder, '--no-report', '--no-validate'], WITHOUT_SIMGRID)).includes('partial-run'));
}

for (const mpi of ['openMpi', 'mpich']) {
  test(`${mpi}: an unknown host`, async (t, hosts) => {
    writeFiles(hosts.folder, { hosts: 'node-a\nnode-c\n' });
    await fails(
      t,
      withJson(['find-breakpoints', ...hosts[mpi]], hosts.onA()),
      1,
      'host-unreachable',
      /A host did not answer/,
      /\| .*node-c/,
      /Check the host names/,
    );
  });

  test(`${mpi}: a host that does not answer`, async (t, hosts) => {
    script(hosts.folder, 'agent', 'exec sleep 600');
    await fails(
      t,
      withJson(['find-breakpoints', '--timeout', 2, ...hosts[mpi]], hosts.onA()),
      1,
      'no-start',
      /did not start within 2 s/,
      /--timeout/,
    );
  });

  test(`${mpi}: a rank killed`, async (t, hosts) => {
    const { run, folder, remote } = await underWay(t, hosts, hosts[mpi]);
    process.kill(remote, 'SIGKILL');
    await fails(t, run, 1, 'rank-died', /A rank died or was killed/, /Its last lines/, KEPT);
    await assertKept(t, folder);
  });

  for (const [signal, exitCode] of [mpi === 'mpich' ? ['SIGTERM', 143] : ['SIGINT', 130], ['SIGKILL']]) {
    test(`${mpi}: ${signal} of the controller`, async (t, hosts) => {
      const { run, folder } = await underWay(t, hosts, hosts[mpi]);
      run.kill(signal);
      await fails(t, run, exitCode, ...(exitCode ? ['interrupted', KEPT] : []));
      if (!exitCode) await assertKept(t, folder);
    });
  }

  test(`${mpi}: a link cut mid-run`, async (t, hosts) => {
    const { run } = await underWay(t, hosts, hosts[mpi], '--timeout', 2);
    hosts.control('link', 'down');
    await fails(t, run, 1, /link between/, KEPT);
  });

  test(`${mpi}: a rank hung`, async (t, hosts) => {
    const { run, remote } = await underWay(t, hosts, hosts[mpi], '--timeout', 2);
    process.kill(remote, 'SIGSTOP');
    await fails(t, run, 1, 'no-answer', /no answer for \d+ s: a rank hangs/, KEPT);
  });
}

test('SIGKILL of a controller that relaunches', async (t, hosts) => {
  const { run } = await underWay(t, hosts, hosts.openMpi, '--relaunch');
  run.kill('SIGKILL');
  await fails(t, run, undefined);
});

test('the ranks end themselves when everything above them is killed', async (t, hosts) => {
  const { run } = await underWay(t, hosts, hosts.openMpi);
  const ranks = ranksOf(run).map(({ pid }) => pid);
  const above = processesOf(run).filter(({ pid }) => !ranks.includes(pid));
  for (const signal of ['SIGSTOP', 'SIGKILL']) for (const { pid } of above) process.kill(pid, signal);
  await fails(t, run, undefined);
});

test('a full disk, and a resume once there is room', async (t, hosts) => {
  const disk = writeFiles(join(hosts.folder, 'small disk'), {});
  execaSync('mount', ['-t', 'tmpfs', '-o', 'size=400k', 'none', disk]);
  t.teardown(() => execaSync('umount', [disk]));
  const run = withJson(['calibrate', '-d', disk, '-M', '1e5', '-n', 1, '--budget', 600, ...GIVEN]);
  await fails(t, run, 1, 'write-failed', /the disk is full/, /Free some space/, KEPT);
  execaSync('mount', ['-o', 'remount,size=50m', disk]);
  await paste(`${/continue with (.*)/.exec((await run).stderr)[1]} --no-validate`);
  t.false(codes(readJson(disk, 'calibration_result.json')).includes('partial-run'));
});

ava('too few slots', (t) =>
  fails(
    t,
    withJson(['find-breakpoints', '--', '-np', 2, '--host', 'localhost:1']),
    1,
    'too-few-slots',
    /too few slots/,
    /not enough slots/,
  ),
);

ava('a probe built for another MPI', async (t) => {
  await fails(t, withJson(['find-breakpoints', '--mpicc', 'mpicc.mpich']), 1, /built for another MPI/, /--mpicc/);
  await fails(
    t,
    withJson(['find-breakpoints', '--launcher', 'mpirun.mpich', '--mpicc', 'mpicc.openmpi']),
    1,
    /built for another MPI/,
  );
});

ava('too little memory, before anything is written', async (t) => {
  const folder = scratch(t);
  const run = withJson([
    'calibrate',
    '-d',
    folder,
    '-s',
    join(writeFiles(folder, { sizes: '1\n2000000000\n' }), 'sizes'),
    '--budget',
    9999,
    ...GIVEN,
    '--',
    '-np',
    2,
    'prlimit',
    '--as=900000000',
  ]);
  await fails(t, run, 1, 'out-of-memory', /too little memory for a message of [\d.]+ [MG]iB/, /--max-size/);
  t.deepEqual(rowsOf(folder, 'Recv'), []);
});

ava('an argument that the launcher rejects', (t) =>
  fails(
    t,
    withJson(['find-breakpoints', '--', '-np', 2, '--no-such-flag']),
    1,
    'launch-failed',
    /ended before the ranks started/,
    /\| .*no-such-flag/,
  ),
);

test('a host that dies mid-run gives a clear error and no orphan, and the run resumes', async (t, hosts) => {
  const folder = writeFiles(scratch(t), { sizes: FEW_SIZES.join('\n') });
  const launcherArgs = hosts.grow();
  const flags = ['-s', join(folder, 'sizes'), '--budget', 4, '--eager-threshold', TCP, '--detached-threshold', TCP];
  const run = withJson(['calibrate', '--cluster', '-d', folder, ...flags, ...launcherArgs], hosts.onA());
  t.teardown(() => run.kill('SIGKILL'));
  t.true(await waitFor(() => rowsOf(folder, 'HostTrip').length > 0 && ranksOf(run).length === 4));
  const name = readFileSync(join(hosts.folder, 'name'), 'utf8').trim();
  const { stdout: pids } = await execa('ip', ['netns', 'pids', `${name}-node-d`], { lines: true });
  for (const pid of pids) process.kill(Number(pid), 'SIGKILL');
  assertFails(t, await run, 1, /A rank died or was killed/, /calibrate --resume/);
  await assertNothingLeft(t, run);

  const resume = ['calibrate', '--resume', '-d', folder, ...ONLY_XML];
  assertFails(
    t,
    await withJson([...resume, ...launcherArgs.with(2, 3)], hosts.onA()),
    2,
    'cannot-resume',
    /had 4 ranks on 4 hosts, and now has 3 ranks/,
  );
  const result = await json(resume, hosts.onA());
  t.false(codes(result).includes('partial-run'));
  t.deepEqual(
    result.model.cluster.hosts.map((host) => [host.name, host.leftOut || host.flopsPerSecond > 0]),
    ['a', 'c', 'b', 'd'].map((host) => [`node-${host}`, true]),
  );
});
