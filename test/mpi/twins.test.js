// Programs that do the same in other words replay alike, and what cannot be simulated is said not to be.
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { replay } from '../../dist/index.js';
import { caveatsOf, headlinesOf } from '../../dist/report/wording/replay.js';
import { buildProgram, codes, scratch } from '../helpers/cli.js';
import { MPIS, recordQuietly } from '../helpers/record.js';
import { assertClose, cluster, platformXml } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

/** As in test/programs/drawn.c. */
const FORMS = ['plain', 'immediate', 'freed requests', 'persistent', 'freed communicators', 'parts'];

/** So slow that the recorded computing counts for nothing. */
const BYTES_PER_SECOND = 1e4;
const SLOW = platformXml(cluster(`bw="${BYTES_PER_SECOND}Bps" lat="10ms"`, 6), {
  'smpi/bw-factor': '0:1',
  'smpi/bcast': 'binomial_tree',
  'smpi/allreduce': 'default',
});

async function setUp(t, mpi, source) {
  const cwd = writeFiles(scratch(t), {
    'slow.xml': SLOW,
    hosts: [0, 1, 2, 3, 4, 5].map((host) => `node-${host}\n`).join(''),
  });
  const program = await buildProgram(cwd, `mpicc.${mpi}`, source);
  return async (ranks, words, options) => {
    const recorded = await recordQuietly(cwd, MPIS[mpi](ranks), [program, ...words]);
    const places = { platform: join(cwd, 'slow.xml'), hostfile: join(cwd, 'hosts') };
    return { recorded, ...(await replay(recorded.folder, undefined, { ...places, ...options })) };
  };
}

const inForm = (name, steps) => [['Form', FORMS.indexOf(name), 0, 0], ...steps].map((step) => step.join(' '));

for (const [mpi, ranks, seed] of [
  ['openmpi', 5, 1],
  ['mpich', 3, 2],
]) {
  test(`${mpi}: a drawn program replays alike in each of its forms`, async (t) => {
    const replayed = await setUp(t, mpi, 'drawn.c');
    const drawn = fc.sample(fc.tuple(fc.nat(5), fc.constantFrom(8, 5000, 70_000)), { seed, numRuns: 32 });
    // Every collective comes twice, with a shift after each.
    const steps = drawn.map(([number, bytes], index) =>
      index % 2 === 0 ? ['Collective', (index / 2) % 8, number, bytes] : ['Shift', 1 + (number % 2), 0, bytes],
    );
    steps.splice(20, 0, ['Comm_split', ranks === 5 ? 1 : 0, 0, 0]);
    const [forms, seconds] = [FORMS.slice(0, -1), []];
    for (const form of forms) seconds.push((await replayed(ranks, inForm(form, steps))).simulatedSeconds);
    t.true(seconds[0] > 50);
    assertClose(
      t,
      forms,
      seconds,
      forms.map(() => seconds[0]),
      0.01,
    );
  });

  test(`${mpi}: a message of 4.5 GiB has its true size, and the time of its parts`, async (t) => {
    const [replayed, bytes] = [await setUp(t, mpi, 'drawn.c'), 4608 * 2 ** 20];
    for (const form of ['plain', 'parts']) {
      const { calls, simulatedSeconds } = await replayed(2, inForm(form, [['Large', 4608, 3, 0]]));
      t.deepEqual(
        calls.filter(({ call }) => /Send|Recv/.test(call)).map((call) => call.bytes),
        [bytes, bytes],
      );
      assertClose(t, [form], [simulatedSeconds], [bytes / BYTES_PER_SECOND], 0.01);
    }
  });

  test(`${mpi}: freed, cancelled and truncated requests move their messages, and strided data is named`, async (t) => {
    const replayed = await setUp(t, mpi, 'awkward.c');
    const ends = await replayed(2, ['ends']);
    assertClose(t, ['ends'], [ends.simulatedSeconds], [(3 * 2 ** 20) / BYTES_PER_SECOND], 0.01);
    t.deepEqual([codes(ends), codes(await replayed(2, ['strided']))], [[], ['strided-datatype']]);
  });
}

test('partitioned messages are said not to be simulated', async (t) => {
  const result = await (await setUp(t, 'mpich', 'awkward.c'))(2, ['partitioned']);
  t.regex(headlinesOf(result).join(), /% of the run is not simulated/);
  t.regex(caveatsOf(result).join(), /Partitioned messages.* are not simulated/);
});

// Debian's MPICH, on UCX, cannot spawn.
test('spawned processes get a warning from both commands, and pass no tolerance', async (t) => {
  // Two jobs meet over TCP, even on one host.
  process.env.OMPI_MCA_btl_tcp_if_include = 'lo';
  const result = await (await setUp(t, 'openmpi', 'awkward.c'))(2, ['spawn'], { tolerance: 1e30 });
  t.deepEqual([codes(result.recorded), codes(result)], [['unrecorded-processes'], ['unrecorded-processes']]);
  t.like(result, { unrecordedProcesses: 2, unrecordedShare: 0.5, differs: true });
  t.regex(headlinesOf(result).join(), /50\.0% of the program's processes were not recorded/);
});
