import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { FAMILIES } from '../../dist/mpi/process/families.js';
import { adviceForTwoHosts, unusedHosts, wantsTwoHosts } from '../../dist/mpi/launch/placement.js';
import { findToolchain } from '../../dist/mpi/process/toolchain.js';
import { assertFails, json, ROOT, scratch, script, withJson } from '../helpers/cli.js';
import { writeFiles } from '../helpers/synthetic.js';

test('spreads only where several hosts are named and no mapping is', (t) => {
  const folder = writeFiles(scratch(t), { two: '# hosts\na slots=4\nb:2\n', one: 'a\na\n' });
  const [one, two] = [join(folder, 'one'), join(folder, 'two')];
  for (const [name, args, env, wanted] of [
    ['Open MPI', ['--hostfile', two], {}, true],
    ['Open MPI', ['--hostfile', one], {}, false],
    ['Open MPI', ['-H', 'a:2,b:2'], {}, true],
    ['Open MPI', ['--hostfile', two, '--map-by', 'core'], {}, false],
    ['Open MPI', ['-np', '2'], {}, false],
    ['Open MPI', ['-np', '2'], { OAR_NODEFILE: two }, true],
    ['Open MPI', ['-H', 'a:2'], { SLURM_JOB_NUM_NODES: '2' }, false],
    ['MPICH', ['-f', two], {}, true],
    ['Intel MPI', ['-hosts', 'a,b', '-perhost', '2'], {}, false],
    ['Slurm', ['--nodelist=n[1-2]'], {}, true],
    ['Slurm', ['-n', '2'], { SLURM_JOB_NUM_NODES: '2' }, true],
    ['Open MPI', ['--hostfile', two, '--mapby', 'core'], {}, false],
    ...['-N 1', '-N1', '--nodes 1', '--nodes=1', '-N 1-1'].map((args) => [
      'Slurm',
      args.split(' '),
      { SLURM_JOB_NUM_NODES: '2' },
      false,
    ]),
    ['Slurm', ['-N', '12'], { SLURM_JOB_NUM_NODES: '12' }, true],
    ['Cray PALS', ['--hosts', 'a,b'], {}, true],
    ['Cray PALS', ['--hostlist', 'a,b'], {}, true],
    ['Cray PALS', ['-f', two], {}, true],
    ['Cray PALS', [], { PALS_HOSTFILE: two }, true],
    ['aprun', ['-L', '1,2'], {}, true],
    ['aprun', ['-L', '1,2', '-N', '2'], {}, false],
  ]) {
    t.is(
      wantsTwoHosts(
        FAMILIES.find((family) => family.name === name),
        args,
        env,
      ),
      wanted,
      `${name} ${args.join(' ')}`,
    );
  }
});

test('names the listed hosts that got no rank, and the flag that would use them', (t) => {
  const hosts = join(writeFiles(scratch(t), { hosts: 'a slots=8\nb slots=8\nc.site slots=8\n' }), 'hosts');
  const unused = (name, args, env, used) =>
    unusedHosts(
      FAMILIES.find((family) => family.name === name),
      args,
      env,
      used,
    );
  const [{ message, remedy }] = unused('Open MPI', ['-np', '16', '--hostfile', hosts], {}, ['a.site', 'b']);
  t.regex(`${message} ${remedy}`, /1 of the 3 listed hosts: c.site\. .*--map-by node/);
  t.deepEqual(unused('Open MPI', ['--hostfile', hosts], {}, ['a', 'b', 'c']), []);
  t.regex(unused('Slurm', [], { SLURM_JOB_NUM_NODES: '4' }, ['a'])[0].message, /3 of the 4 listed hosts\.$/);
});

test('the compiler follows the launcher', async (t) => {
  for (const [launcher, family, compiler] of [
    ['mpirun.openmpi', 'Open MPI', /mpicc\.openmpi$/],
    ['mpiexec.mpich', 'MPICH', /mpicc\.mpich$/],
    ['mpiexec.hydra', 'MPICH', /mpicc\.mpich$/],
    ['smpirun', 'SimGrid', /smpicc$/],
  ]) {
    const found = await findToolchain(launcher);
    t.is(found.family.name, family);
    t.regex(found.compiler.file, compiler);
  }
});

test('PALS is recognised by what it says of itself', async (t) => {
  const mpiexec = script(scratch(t), 'mpiexec', 'echo "mpiexec version 1.2.12 revision 1"');
  const pals = await findToolchain(mpiexec);
  t.is(pals.family.name, 'Cray PALS');
  t.regex(pals.compiler.file, /\/mpicc$/);
  t.teardown(() => delete process.env.CRAYPE_VERSION);
  process.env.CRAYPE_VERSION = '2.7';
  t.regex((await findToolchain(mpiexec)).compiler.file, /\/cc$/);
});

test("jsrun's launch node is no unused host", async (t) => {
  const folder = writeFiles(scratch(t), { hosts: 'batch3\nh1\nh1\nh2\nh2\n' });
  const { family } = await findToolchain(script(folder, 'jsrun', 'echo "jsrun (Job Step Manager) 10.4"'));
  const unused = (used) => unusedHosts(family, [], { LSB_DJOB_HOSTFILE: join(folder, 'hosts') }, used);
  t.deepEqual(unused(['h1', 'h2']), []);
  t.like(unused(['h1'])[0], {
    code: 'hosts-unused',
    message: 'The launcher put no rank on 1 of the 2 listed hosts: h2.',
  });
});

test('under PALS, one rank a node is still under a launcher', async (t) => {
  const under = (rank) => withJson(['find-breakpoints'], { env: { PALS_RANKID: rank, PALS_LOCAL_SIZE: '1' } });
  assertFails(t, await under('0'), 2, 'under-launcher', /must not be run under/);
  t.like(await under('1'), { exitCode: 0, stdout: '', stderr: '' });
});

test('what a launcher says counts before its folder', async (t) => {
  const folder = writeFiles(join(scratch(t), 'intel/bin'), {});
  script(folder, 'mpicc', '');
  t.is((await findToolchain(script(folder, 'mpirun', 'echo "mpirun (Open MPI) 5.0.7"'))).family.name, 'Open MPI');
  t.is((await findToolchain(script(folder, 'mpiexec', 'exit 1'))).family.name, 'Intel MPI');
});

test("a job's shell and one task may start MPI, though PALS's variable is set; a rank of mpirun_rsh or Flux may not", async (t) => {
  for (const [env, code] of [
    [{ PALS_RANKID: '0', FLUX_URI: 'local://' }, 'no-launcher'],
    [{ PALS_RANKID: '0', SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '1' }, 'no-launcher'],
    [{ PALS_RANKID: '0', SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '2' }, 'under-launcher'],
    [{ FLUX_URI: 'local://', FLUX_TASK_RANK: '0', FLUX_JOB_SIZE: '2' }, 'under-launcher'],
    [{ MV2_COMM_WORLD_RANK: '0' }, 'under-launcher'],
  ])
    assertFails(t, await withJson(['find-breakpoints', '--launcher', 'absent'], { env }), 2, code);
});

for (const [name, version, expected] of [
  ['flux', 'exit 1', ['run --unbuffered -n 2']],
  ['ibrun', 'exit 1', ['-n 2']],
  ['aprun', 'echo aprun version 1.3.4 revision 1', ['--version', '-n 2', '-N 1 -n 2']],
  ['jsrun', 'echo jsrun 10.4', ['--version', '-n 2', '-r 1 -n 2']],
]) {
  test(`a mock of ${name} gets only flags that it has, and advice in its own`, async (t) => {
    const folder = scratch(t);
    const launcher = script(
      folder,
      name,
      `echo "$*" | sed 's, /.*,,' >>${folder}/calls
[ "$1" != --version ] || { ${version}; exit; }
while [ "\${1#/}" = "$1" ]; do shift; done
exec mpirun.mpich -np 2 "$@"`,
    );
    const { warnings } = await json(['probe', 1, '--launcher', launcher, '--mpicc', 'mpicc.mpich'], {
      env: { SLURM_JOB_NUM_NODES: '2' },
    });
    t.deepEqual(readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n'), expected);
    t.notRegex(warnings[0].remedy, /-np|--hostfile/);
    t.is(warnings[0].message.includes('had no effect'), expected.length > 1);
  });
}

test('PALS starts one rank without a count, so a bare --cluster is told to give one', async (t) => {
  const launcher = script(
    scratch(t),
    'mpiexec',
    '[ "$1" != --version ] || exec echo "mpiexec version 1.2 revision 1"\nexec mpirun.mpich -np 1 "$@"',
  );
  assertFails(
    t,
    await withJson(['calibrate', '--cluster', '--dry-run', '--launcher', launcher, '--mpicc', 'mpicc.mpich']),
    2,
    'one-rank',
    /-n RANKS --ppn/,
  );
});

test("in a job of OAR or LSF, the advice has what Open MPI needs there, and so has OAR's script", async (t) => {
  const openMpi = FAMILIES.find(({ name }) => name === 'Open MPI');
  t.regex(adviceForTwoHosts(openMpi, { OAR_NODEFILE: 'f' }), /--machinefile "\$OAR_NODEFILE" .*oarsh/);
  t.regex(adviceForTwoHosts(openMpi, { LSB_AFFINITY_HOSTFILE: 'f' }), /unset LSB_AFFINITY_HOSTFILE/);
  const env = { SMPITUNE: script(scratch(t), 'single-file', 'echo "$@"'), OAR_NODEFILE: 'nodes' };
  const submit = async (...args) =>
    (await execa('sh', [join(ROOT, 'scripts/jobs/calibrate.oar'), 'run', ...args], { env })).stdout;
  t.regex(await submit(), /^calibrate .* -- -np 2 --map-by node --machinefile nodes/);
  t.regex(await submit('--cluster'), /--cluster -- --machinefile nodes/);
});
