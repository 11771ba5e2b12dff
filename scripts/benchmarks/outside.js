// Other people's benchmarks, from their unpacked sources: see docs/measured.md.
// Each figure is relative to the same benchmark's ping-pong, which takes out drift and the use of the buffers.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { typicalOffBy } from '../../dist/simulator/pattern-score.js';
import { writeFiles } from '../../test/helpers/synthetic.js';

const SOURCES = process.env.SMPITUNE_BENCHMARKS;

const NO_COMPUTING = ['--cfg=smpi/simulate-computation:no'];

const PING_PONG = `if (rank == 0) MPI_Send(sbuf, LEN, MPI_CHAR, 1, 0, MPI_COMM_WORLD);
MPI_Recv(rbuf, LEN, MPI_CHAR, !rank, 0, MPI_COMM_WORLD, &status);
if (rank == 1) MPI_Send(sbuf, LEN, MPI_CHAR, 0, 0, MPI_COMM_WORLD)`;

const COLLECTIVE_SIZES = [8, 256, 8192, 262_144];
const COLLECTIVES = {
  Bcast: 'MPI_Bcast(sbuf, LEN, MPI_CHAR, 0, MPI_COMM_WORLD)',
  Allreduce: 'MPI_Allreduce(sbuf, rbuf, LEN / 4, MPI_INT, MPI_SUM, MPI_COMM_WORLD)',
  Alltoall: 'MPI_Alltoall(sbuf, LEN, MPI_CHAR, rbuf, LEN, MPI_CHAR, MPI_COMM_WORLD)',
  Barrier: 'MPI_Barrier(MPI_COMM_WORLD)',
};

/** In place of MPICH's test library. Output waits for the end, or the launcher would take a core from the next timing. */
const MPITEST = `#define MTest_Init(c, v) MPI_Init(c, v), setvbuf(stdout, NULL, _IOFBF, 65536)
#define fflush(file)
#define MTest_Finalize(errors) MPI_Finalize()
#define MTestReturnValue(errors) 0
`;

export async function outsideBenchmarks(bench, site) {
  if (!SOURCES) return bench.skip('the outside benchmarks are not there; set SMPITUNE_BENCHMARKS');
  const groups = [
    ['exchanges and streams', { ...(await mpichHeadToHead(site)), ...(await netpipe(site)) }, 25],
    ['collectives', await mpjCollectives(site), 30],
  ];
  for (const [group, ratios, target] of groups) {
    for (const [name, some] of Object.entries(ratios))
      bench.figure(`${site.name}: ${name}`, 100 * typicalOffBy(some), '%');
    bench.atMost(`${site.name}: outside ${group}`, 100 * typicalOffBy(Object.values(ratios).flat()), target, '%');
  }
}

/** The NAS integer sort, from SimGrid's examples, less its two SimGrid headers and with more digits. */
export async function outsidePrograms(site) {
  if (!SOURCES) return [];
  const names = ['is.c', 'nas_common.c', 'nas_common.h'];
  const portable = (text) => text.replace(/^#include "(smpi|simgrid)\/.*|TRACE_smpi.*/gm, '').replace('%12.2f', '%g');
  writeFiles(
    site.folder,
    Object.fromEntries(names.map((name) => [name, portable(sourceOf('simgrid', `examples/smpi/NAS/${name}`))])),
  );
  const program = await site.build('is', ['-w', ...names.slice(0, 2).map((name) => join(site.folder, name)), '-lm']);
  return ['S', 'W'].map((size) => ({ name: 'NAS IS', program, args: [2, size], seconds: /Time in seconds =\s*(\S+)/ }));
}

function sourceOf(project, path) {
  const folder = readdirSync(SOURCES, { withFileTypes: true }).find(
    (entry) => entry.isDirectory() && entry.name.toLowerCase().startsWith(project),
  );
  if (!folder) throw new Error(`${SOURCES} has no source of ${project}`);
  return readFileSync(join(SOURCES, folder.name, path), 'latin1');
}

const relativeTo = (pingPong) => (ratio, index) => ratio / pingPong[index];

/** Three tables, each of the powers of two up to 512 KiB. */
async function mpichHeadToHead(site) {
  writeFiles(site.folder, {
    'sendrecvl.c': sourceOf('mpich', 'test/mpi/perf/sendrecvl.c').replace('verbose = 0', 'verbose = 1'),
    'mpitest.h': MPITEST,
  });
  const program = await site.build('sendrecvl', [join(site.folder, 'sendrecvl.c')]);
  const read = (output) => [...output.matchAll(/^\d+\t(\S+)\t/gm)].map(([, time]) => Number(time));
  const ratios = await site.both(program, [], read, NO_COMPUTING);
  const [irecvSend, sendrecv, pingPong] = [0, 20, 40].map((start) => ratios.slice(start, start + 20));
  return {
    "MPICH's Irecv and Send": irecvSend.map(relativeTo(pingPong)),
    "MPICH's Sendrecv": sendrecv.map(relativeTo(pingPong)),
  };
}

async function netpipe(site) {
  const files = Object.fromEntries(
    ['netpipe.c', 'mpi.c', 'netpipe.h'].map((name) => [name, sourceOf('netpipe', `src/${name}`)]),
  );
  // smpicc makes getopt a macro, which a prototype breaks.
  writeFiles(site.folder, { ...files, 'netpipe.h': files['netpipe.h'].replace(/^int getopt.*/m, '') });
  const program = await site.build('netpipe', [
    '-w',
    '-DMPI',
    join(site.folder, 'netpipe.c'),
    join(site.folder, 'mpi.c'),
  ]);
  const read = () =>
    readFileSync(join(site.folder, 'np.out'), 'utf8')
      .trim()
      .split('\n')
      .map((row) => 1 / Number(row.trim().split(/\s+/)[1]));
  const run = (...flags) => site.both(program, [...flags, '-n', 30, '-p', 0, '-u', 131_072], read, NO_COMPUTING);
  const pingPong = await run();
  return {
    "NetPIPE's stream": (await run('-s')).map(relativeTo(pingPong)),
    "NetPIPE's two ways": (await run('-2', '-a')).map(relativeTo(pingPong)),
  };
}

/** MPJ Express times Bcast at one size. Its loop gets other sizes and calls, more repetitions and digits, and a barrier. */
async function mpjCollectives(site) {
  const source = sourceOf('mpj', 'test/mpi/perf/bcast_bench.c')
    .replace('#define LEN 1024', '#include <stdlib.h>\nstatic int LEN;')
    .replace('MPI_Init(&argc, &argv);', '$& LEN = atoi(argv[1]);')
    .replaceAll('LEN*sizeof', '2*LEN*sizeof')
    .replace('start = MPI_Wtime()', 'MPI_Barrier(MPI_COMM_WORLD); $&')
    .replace(/(WARM_UP|REPEAT) = 10/g, '$1 = LEN > 10000 ? 20 : 500')
    .replace('%.2f', '%g');
  const programs = {};
  for (const [name, call] of Object.entries({ PING_PONG, ...COLLECTIVES })) {
    writeFiles(site.folder, { 'collective.c': source.replaceAll(COLLECTIVES.Bcast, call) });
    programs[name] = await site.build(name, ['-w', join(site.folder, 'collective.c')]);
  }
  const read = (output) => [Number(/microseconds\d+\t(\S+)/.exec(output)[1])];
  const ratios = {};
  for (const size of COLLECTIVE_SIZES) {
    const ratioOf = async (name) => (await site.both(programs[name], [size], read, NO_COMPUTING))[0];
    const pingPong = await ratioOf('PING_PONG');
    for (const name of Object.keys(COLLECTIVES)) {
      if (name !== 'Barrier' || !ratios.Barrier) (ratios[name] ??= []).push((await ratioOf(name)) / pingPong);
    }
  }
  return ratios;
}
