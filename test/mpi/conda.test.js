// Intel MPI, MVAPICH, MPICH 5 and Open MPI 5, on one host and between two over UCX and libfabric.
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ava from 'ava';
import { replay } from '../../dist/index.js';
import { findToolchain } from '../../dist/mpi/process/toolchain.js';
import { assertFails, both, codes, json, ROOT, scratch, smpitune, withJson } from '../helpers/cli.js';
import { CONDA_MPIS, condaMpi, HAS_CONDA_MPIS, LIBFABRIC } from '../helpers/conda.js';
import { CAN_MAKE_HOSTS, makeHosts } from '../helpers/two-hosts.js';

const test = HAS_CONDA_MPIS && CAN_MAKE_HOSTS ? ava : ava.skip;
const RUN = join(ROOT, 'test/fixtures/format-1-patterns');
const STABLE = { asyncSmall: null, sendIsDetached: null };

/** On shared memory, and between the hosts. */
const KNOWN = { intel: [1_048_576, 65_513], mvapich: [16_305, 20_000], mpich: [8113, 20_000], openmpi: [4017, 20_000] };

let hosts;
ava.before(() => (hosts = test === ava ? makeHosts() : undefined));
ava.after.always(() => hosts?.remove());

const find = (mpi, ...flags) => json(['find-breakpoints', ...flags, ...mpi.args], mpi.options);
const record = (mpi, cwd, ...program) =>
  smpitune(['record', '--force', '-o', 'recording', ...mpi.args, '--', ...program], { ...mpi.options, cwd });

for (const name of CONDA_MPIS) {
  const { title } = condaMpi(name);
  const [shared, between] = KNOWN[name];

  test(`${title}: the known thresholds on shared memory`, async (t) => {
    const { thresholds, search, warnings } = await find(condaMpi(name));
    t.deepEqual(thresholds, both(shared));
    if (name !== 'intel') t.deepEqual([search.unstable, codes({ warnings })], [STABLE, ['same-host']]);
    if (name === 'openmpi') t.deepEqual(search.waitsForBusyReceiver, { fromBytes: 257, toBytes: 4016 });
  });

  test(`${title}: two hosts are calibrated, and a program is recorded and replayed on them`, async (t) => {
    const [mpi, cwd] = [condaMpi(name, hosts), scratch(t)];
    const result = await json(['calibrate', '--quick', '--budget', 2, '--no-report', '-d', 'run', ...mpi.args], {
      ...mpi.options,
      cwd,
    });
    t.like(result, { thresholds: both(between), hosts: ['node-a', 'node-b'], simulateOn: 'compiled' });

    const { exitCode, stdout, stderr } = await record(mpi, cwd, await mpi.build(cwd, 'newest.c'), 'calls');
    t.deepEqual([exitCode, stdout], [0, 'ba'], stderr);
    const { calls, asRecorded } = await replay(join(cwd, 'recording'), join(cwd, 'run'));
    const bytesOf = (wanted) => calls.find(({ call }) => call === wanted)?.bytes;
    t.deepEqual([bytesOf('MPI_Isendrecv'), bytesOf('MPI_Start'), asRecorded], [20_000, 600, []]);
    if (name === 'mpich')
      t.is(new Set(calls.map(({ call }) => call).filter((call) => call.includes('_get_status_'))).size, 3);
  });
}

test('MPICH 5: the known thresholds over libfabric', async (t) => {
  t.like(await find(condaMpi('mpich', hosts, LIBFABRIC)), { thresholds: both(50_001), search: { unstable: STABLE } });
});

test('MPICH 5: a program of the standard ABI is recorded, and one with only sessions is told why not', async (t) => {
  const [mpi, cwd] = [condaMpi('mpich'), scratch(t)];
  const { stdout, stderr } = await record(mpi, cwd, await mpi.build(cwd, 'newest.c', `${mpi.compiler}_abi`), 'calls');
  t.is(stdout, 'ba', stderr);
  t.is((await replay(join(cwd, 'recording'), RUN)).calls.find(({ call }) => call === 'MPI_Isendrecv').bytes, 20_000);
  assertFails(t, await record(mpi, cwd, await mpi.build(cwd, 'newest.c'), 'sessions'), 1, /only with sessions/);
});

test('Intel MPI: 2 MB block, and thresholds that are given to fit are not called unstable', async (t) => {
  const [mpi, cwd] = [condaMpi('intel'), scratch(t)];
  t.regex((await smpitune(['probe', '1000', '2MB', ...mpi.args], mpi.options)).stdout, /eager[^]*blocking/);
  const quiet = ['--no-report', '--no-validate', '--xml'];
  const measured = await json(['calibrate', '--quick', '-M', '64KiB', '-n', 1, '-d', 'run', ...quiet, ...mpi.args], {
    ...mpi.options,
    cwd,
  });
  t.true(codes(measured).includes('unstable-threshold'));
  const given = ['--eager-threshold', '1MiB', '--detached-threshold', '1MiB'];
  t.false(codes(await json(['fit', 'run', ...quiet, ...given], { cwd })).includes('unstable-threshold'));
});

test('Intel MPI: it is told to obey -ppn in a job, and its missing compiler is named', async (t) => {
  const mpi = condaMpi('intel', hosts);
  const { stderr } = await smpitune(['probe', 1, ...mpi.args], mpi.options);
  t.regex(stderr, /Setting I_MPI_JOB_RESPECT_PROCESS_PLACEMENT=0 for Intel MPI/);
  const withMpich = await json(['find-breakpoints', '--mpicc', 'mpicc.mpich'], condaMpi('intel').options);
  t.true(codes(withMpich).includes('mpi-mismatch'));
  assertFails(
    t,
    await withJson(['find-breakpoints'], condaMpi('intel').options),
    1,
    /Intel MPI has no compiler in .*development package/,
  );
});

test("MVAPICH: Hydra takes the compiler beside it before another MPI's on the PATH, through a link too", async (t) => {
  const [{ folder, compiler }, link] = [condaMpi('mvapich'), join(scratch(t), 'mpirun')];
  symlinkSync(join(folder, 'bin/mpiexec.hydra'), link);
  for (const launcher of [join(folder, 'bin/mpiexec.hydra'), link])
    t.is((await findToolchain(launcher)).compiler.file, compiler);
});

test('a wrapper whose own compiler is missing is told which variable names another', async (t) => {
  for (const [name, variable] of Object.entries({ mvapich: /MPICH_CC=gcc/, openmpi: /OMPI_CC=gcc/ })) {
    const [{ folder }, probes] = [condaMpi(name), scratch(t)];
    const run = await withJson(['find-breakpoints', '--probe-dir', probes, '--launcher', join(folder, 'bin/mpirun')]);
    assertFails(t, run, 2, 'compile-failed', /conda-linux-gnu-g?cc, which is not installed/, variable);
    t.deepEqual(readdirSync(join(probes, readdirSync(probes)[0])), []);
  }
});
