// A real Slurm on the two test hosts.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import ava from 'ava';
import { execa } from 'execa';
import {
  assertFails,
  assertNothingLeft,
  BIN,
  both,
  buildProgram,
  copyCache,
  json,
  processesOf,
  ranksOf,
  readJson,
  ROOT,
  scratch,
  script,
  smpitune,
  waitFor,
} from '../helpers/cli.js';
import { CAN_MAKE_HOSTS, makeHosts } from '../helpers/two-hosts.js';

const test = CAN_MAKE_HOSTS ? ava : ava.skip;
const SRUN = ['--launcher', 'srun', '--mpicc', 'mpicc.mpich'];
const BETWEEN_HOSTS = { hosts: ['node-a', 'node-b'], thresholds: both(12_345) };

/** Asking more often would take a core from the job. */
const SQUEUE_MILLISECONDS = 200;

let hosts;
const inSlurm = (...more) => ({
  ...hosts.onA(...more),
  env: {
    SLURM_CONF: join(hosts.folder, 'slurm.conf'),
    UCX_TLS: 'tcp,self',
    UCX_RNDV_THRESH: '12345',
    OMPI_MCA_hwloc_base_binding_policy: 'none',
  },
});
const slurm = (command, options = {}) => {
  const { prefix, env } = inSlurm();
  return execa(prefix[0], [...prefix.slice(1), ...command], { ...options, env: { ...env, ...options.env } });
};

const squeue = async (...args) => (await slurm(['squeue', '-h', ...args], { lines: true })).stdout;

/** The jobs that are still in the queue after this long. */
async function jobsAfter(seconds) {
  let jobs;
  await waitFor(async () => (jobs = await squeue('-o', '%i')).length === 0, seconds, SQUEUE_MILLISECONDS);
  return jobs;
}

/** Starts a long probe, and returns once its ranks are running. */
async function underWay(t) {
  const run = smpitune(['probe', ...Array(500).fill(1e5), ...SRUN, '--', '-N', 2, '--mpi=pmi2'], inSlurm());
  t.true(await waitFor(() => ranksOf(run).length === 2));
  return { run };
}

ava.before(() => {
  if (!CAN_MAKE_HOSTS) return;
  hosts = makeHosts();
  hosts.control('hide', copyCache(join(hosts.folder, 'only-on-a')));
  hosts.startSlurm();
});

// A job that is left behind fails its own test, and does not make the next one queue for ever.
ava.afterEach.always(async (t) => {
  const left = hosts ? await jobsAfter(20) : [];
  if (left.length > 0) await slurm(['scancel', ...left]);
  t.deepEqual(left, []);
});

ava.after.always(() => hosts?.remove());

test('srun, with labelled lines', async (t) => {
  t.like(await json(['find-breakpoints', ...SRUN, '--', '-N', 2, '--mpi=pmi2', '-l'], inSlurm()), BETWEEN_HOSTS);
});

test('srun, launched again with one rank a host', async (t) => {
  t.like(
    await json(
      ['find-breakpoints', ...SRUN, '--', '-n', 2, '-N', '1-2', '--mpi=pmi2'],
      inSlurm('salloc', '-N', '2', '-n', '4'),
    ),
    BETWEEN_HOSTS,
  );
});

test('srun carries a calibration whose requests exceed every buffer', async (t) => {
  const flags = ['-M', 64, '-n', 40, '--quick', '--budget', 600, '--no-report', '--no-validate', '-d', scratch(t)];
  t.like(await json(['calibrate', ...flags, ...SRUN, '--', '-N', 2, '--mpi=pmi2'], inSlurm()), BETWEEN_HOSTS);
});

test('srun records a program whose output goes to a file', async (t) => {
  const cwd = scratch(t);
  const program = await buildProgram(cwd, 'mpicc.mpich', 'behave.c', '-pthread');
  const args = [
    'record',
    '-o',
    'recording',
    ...SRUN,
    '--',
    '-N',
    2,
    '--mpi=pmi2',
    '-o',
    'out',
    '--',
    program,
    'calls',
    100,
  ];
  t.like(await json(args, { ...inSlurm(), cwd }), { hosts: BETWEEN_HOSTS.hosts, calls: 2 * 102 });
  t.regex(readFileSync(join(cwd, 'out'), 'utf8'), /^seconds /);
});

test('mpirun inside salloc', async (t) => {
  t.like(await json(['find-breakpoints'], inSlurm('salloc', '-N', '2', '-n', '4')), {
    ...BETWEEN_HOSTS,
    thresholds: both(65_481),
  });
});

test('srun starts a probe that a node cannot see, and leaves no file', async (t) => {
  const args = [
    'find-breakpoints',
    '--json',
    '--probe-dir',
    join(hosts.folder, 'only-on-a'),
    ...SRUN,
    '--',
    '-N',
    2,
    '--mpi=pmi2',
  ];
  const cwd = scratch(t);
  const { stdout, stderr } = await smpitune(args, { ...inSlurm(), cwd });
  t.like(JSON.parse(stdout), BETWEEN_HOSTS);
  t.regex(stderr, /inside the command/);
  t.deepEqual(readdirSync(cwd), []);
});

test('srun inside a step that holds every CPU', async (t) => {
  const first = script(scratch(t), 'first', '[ "$SLURM_PROCID" != 0 ] || SLURM_PTY_PORT=1 exec "$@"');
  const args = ['find-breakpoints', '--json', '--timeout', 15, ...SRUN, '--', '-n', 2, '-c', 1, '--mpi=pmi2'];
  const { stdout, stderr } = await smpitune(
    args,
    inSlurm('srun', '-N', '2', '-n', '2', '-c', '2', '--mpi=none', first),
  );
  t.regex(stderr, /srun gets --overlap/);
  t.like(JSON.parse(stdout), BETWEEN_HOSTS);
});

test('srun keeps to one node when told so', async (t) => {
  const args = ['find-breakpoints', ...SRUN, '--', '-N', 1, '-n', 2, '--mpi=pmi2'];
  t.is(new Set((await json(args, inSlurm('salloc', '-N', '2', '-n', '4'))).hosts).size, 1);
});

test('a job may wait in the queue for longer than the timeout', async (t) => {
  const blocker = (
    await slurm(['sbatch', '--parsable', '-N', '2', '--exclusive', '-o', '/dev/null', '--wrap', 'sleep 600'])
  ).stdout;
  t.true(
    await waitFor(async () => (await squeue('-j', blocker, '-o', '%T'))[0] === 'RUNNING', 90, SQUEUE_MILLISECONDS),
  );
  const run = smpitune(['find-breakpoints', '--json', '--timeout', 3, ...SRUN, '--', '-N', 2, '--mpi=pmi2'], inSlurm());
  await sleep(5000);
  await slurm(['scancel', blocker]);
  const { stdout, stderr } = await run;
  t.like(JSON.parse(stdout), BETWEEN_HOSTS);
  t.regex(stderr, /waits in the queue/);
});

test('srun without a process manager, or with too few nodes, is explained', async (t) => {
  assertFails(
    t,
    await smpitune(['find-breakpoints', ...SRUN, '--', '-N', 2], inSlurm()),
    1,
    /do not find each other/,
    /--mpi=pmi2/,
  );
  assertFails(t, await smpitune(['find-breakpoints', ...SRUN, '--', '-N', 3], inSlurm()), 1, /too few slots/);
});

test('no rank outlives a killed controller', async (t) => {
  const { run } = await underWay(t);
  run.kill('SIGKILL');
  await run;
  await assertNothingLeft(t, run);
});

for (const signal of ['SIGTERM', 'SIGKILL']) {
  test(`a hung srun gives its nodes back after ${signal} of the controller`, async (t) => {
    const { run } = await underWay(t);
    const leadsItsGroup = (pid) => readFileSync(`/proc/${pid}/stat`, 'latin1').split(' ')[4] === String(pid);
    const srun = processesOf(run).find(({ program, pid }) => program.endsWith('srun') && leadsItsGroup(pid));
    process.kill(srun.pid, 'SIGSTOP');
    run.kill(signal);
    await run;
    await assertNothingLeft(t, run);
    t.deepEqual(await jobsAfter(20), []);
  });
}

test('the job script calibrates', async (t) => {
  const cwd = scratch(t);
  script(cwd, 'calibrate', `exec "${process.execPath}" "${BIN}" calibrate "$@"`);
  const job = [join(ROOT, 'scripts/jobs/calibrate.slurm'), 'run', '--quick', '--budget', '1', '--no-validate'];
  await slurm(['sbatch', ...job], { cwd, env: { PATH: `${cwd}:${process.env.PATH}` } });
  t.deepEqual(await jobsAfter(200), []);
  t.true(existsSync(join(cwd, 'run/calibration.html')));
  t.like(readJson(cwd, 'run/calibration_result.json'), { ...BETWEEN_HOSTS, thresholds: both(65_481) });
});
