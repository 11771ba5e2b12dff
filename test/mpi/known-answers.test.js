// The thresholds of real Open MPI and MPICH on one host.
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { both, codes, json, scratch, smpitune } from '../helpers/cli.js';
import { HEADER, SHARED, SHARED_LIMIT } from '../helpers/open-mpi.js';
import { writeFiles } from '../helpers/synthetic.js';
import { busyLoops } from '../helpers/two-hosts.js';

const STABLE = { asyncSmall: null, sendIsDetached: null };
const mpich = (...args) => ['--launcher', 'mpirun.mpich', '--', '-np', 2, ...args];

const finds = test.macro(async (t, args, thresholds, options) => {
  t.like(await json(['find-breakpoints', ...args], options), { format: 1, thresholds, search: { unstable: STABLE } });
});

test('Open MPI, shared memory', finds, [], both(SHARED));
for (const limit of [1024, 32_768]) {
  test(
    `Open MPI with an eager limit of ${limit}`,
    finds,
    ['--', '-np', 2, '--mca', SHARED_LIMIT, limit],
    both(limit - HEADER),
  );
}
test('Open MPI, both ranks on one core', finds, ['--', '-np', 2, '--bind-to', 'none'], both(SHARED), {
  prefix: ['taskset', '-c', '0'],
});
test('Open MPI, searching below its switch', async (t) => {
  const result = await json(['find-breakpoints', '-M', SHARED - 1]);
  t.deepEqual([result.thresholds, codes(result)], [both(null), ['same-host', 'lower-bound', 'lower-bound']]);
});
test('Open MPI, searching just up to its switch', finds, ['-M', SHARED], both(SHARED));

test('Open MPI, beside two busy loops', async (t) => {
  t.teardown(busyLoops());
  await finds.exec(t, [], both(SHARED));
});

/** As UCX does on InfiniBand, this MPI_Isend leaves the data in the user's buffer for now. It sends at the next wait. */
const LATE_ISEND = `#include <mpi.h>
static struct { const void *data; int count, rank, tag; MPI_Datatype type; MPI_Comm comm; MPI_Request *request; } held;
int MPI_Isend(const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm, MPI_Request *request) {
  held.data = data, held.count = count, held.rank = rank, held.tag = tag, held.type = type, held.comm = comm;
  held.request = request;
  return MPI_SUCCESS;
}
int MPI_Wait(MPI_Request *request, MPI_Status *status) {
  if (request == held.request) PMPI_Isend(held.data, held.count, held.type, held.rank, held.tag, held.comm, request);
  held.request = 0;
  return PMPI_Wait(request, status);
}`;

/** As on a card that matches in hardware, a receive completes some microseconds after it is posted. */
const LATE_MATCH = `#include <mpi.h>
static double posted;
int MPI_Irecv(void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm, MPI_Request *request) {
  const int error = PMPI_Irecv(data, count, type, rank, tag, comm, request);
  posted = PMPI_Wtime();
  return error;
}
int MPI_Test(MPI_Request *request, int *done, MPI_Status *status) {
  *done = 0;
  return PMPI_Wtime() - posted < 20e-6 ? MPI_SUCCESS : PMPI_Test(request, done, status);
}`;

const findsWithPreloaded = test.macro(async (t, source) => {
  const cwd = writeFiles(scratch(t), { 'late.c': source });
  await execa('mpicc.openmpi', ['-shared', '-fPIC', 'late.c', '-o', 'late.so'], { cwd });
  await finds.exec(t, ['--', '-np', 2, '-x', `LD_PRELOAD=${join(cwd, 'late.so')}`], both(SHARED));
});

test('Open MPI, with an MPI_Isend that reads its buffer late', findsWithPreloaded, LATE_ISEND);
test('Open MPI, with receives that complete late', findsWithPreloaded, LATE_MATCH);

const ONE_MESSAGE = `#include <mpi.h>
int main(int argc, char **argv) {
  int in, out = 0;
  MPI_Init(&argc, &argv);
  MPI_Allreduce(&out, &in, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  return MPI_Finalize();
}`;

test('MPICH, shared memory', async (t) => {
  // A newer UCX works its switch out from the processor, and can print it. Debian 12's has a fixed one.
  const cwd = writeFiles(scratch(t), { 'one.c': ONE_MESSAGE });
  await execa('mpicc.mpich', ['one.c', '-o', 'one'], { cwd });
  const { stdout } = await execa(
    'mpirun.mpich',
    ['-np', '1', 'env', 'UCX_PROTO_INFO=y', './one', ':', '-np', '1', './one'],
    { cwd },
  );
  const own = /intra-node.*ucp_tag_send\* from host[^]*?(\d+)\.\.\S+ \|[^|]*rendezvous/.exec(stdout)?.[1];
  await finds.exec(t, mpich(), both(Number(own ?? 8256)));
});
for (const limit of [1000, 70_001]) {
  test(`MPICH with a rendezvous from ${limit}`, finds, mpich('-genv', 'UCX_RNDV_THRESH', limit), both(limit));
}

test('MPICH with no rendezvous is unstable, and blocks where its queue is full', async (t) => {
  const result = await json(['find-breakpoints', ...mpich('-genv', 'UCX_RNDV_THRESH', 'inf')]);
  t.true(result.thresholds.sendIsDetached >= result.thresholds.asyncSmall && result.thresholds.sendIsDetached < 5e6);
  // Where UCX's queue of fragments is full: near 0.5 MB in Debian 12, and near 1.9 MB in Debian 13.
  t.true(result.thresholds.asyncSmall > 250_000 && result.thresholds.asyncSmall < 2_500_000);
  t.deepEqual([...new Set(codes(result))].sort(), ['same-host', 'unstable-threshold']);
});

test('prints the thresholds, the ranges, the hosts, the MPI and the lines to paste', async (t) => {
  const { stdout, stderr } = await smpitune(['find-breakpoints']);
  for (const line of [
    new RegExp(`^eager +0 to ${SHARED - 1} B`, 'm'),
    /^detached +no size/m,
    new RegExp(`^From 257 to ${SHARED - 1} B, MPI_Send still waits for a receiver that computes`, 'm'),
    new RegExp(`^blocking +${SHARED} B and up`, 'm'),
    /^Hosts +\S+, \S+/m,
    /^MPI +Open MPI v\d/m,
  ])
    t.regex(stdout, line);
  t.true(stdout.endsWith(`<prop id="smpi/send-is-detached-thresh" value="${SHARED}"/>`));
  t.regex(stderr, /Both ranks run on the same host/);
  t.is(stderr.match(/Running as root/g)?.length, process.getuid() === 0 ? 1 : undefined);
});
