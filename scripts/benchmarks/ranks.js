// How a replay grows with its ranks: steps of a halo and an Allreduce, with 32 ranks on each host.
import { execa } from 'execa';
import { editedFixture, json } from '../../test/helpers/cli.js';
import { event, writeRecording } from '../../test/helpers/recordings.js';
import { cli } from './bench.js';

const RANKS_PER_HOST = 32;

/** On a grid whose rows are the hosts, in a copy of the world, as a solver's library would make one. */
export function haloRecording(folder, ranks, steps, more = []) {
  const eventsOf = (rank) => {
    const peers = [1, -1, RANKS_PER_HOST, -RANKS_PER_HOST].map((step) => (rank + ranks + step) % ranks);
    const message = (name, action, first) => (peer, side) =>
      event(name, action, { comm: 2, peer, slot: first + side, bytes: 8000, computing: 2e-7 });
    const step = [
      ...peers.map(message('Irecv', 'RECV', 0)),
      ...peers.map(message('Isend', 'SEND', 4)),
      event('Waitall', 'WAIT', { list: [0, 1, 2, 3, 4, 5, 6, 7], computing: 2e-7 }),
      // Real ranks never end their computing at the same instant.
      event('Allreduce', 'ALLREDUCE', {
        comm: 2,
        tag: 8,
        bytes: 8,
        computing: 1e-3 * (1 + ((rank * 7919) % 1000) / 1e4),
      }),
      ...more,
    ];
    return [event('Comm_dup', 'NEW_COMM', { comm: 2, list: [0, ranks] }), ...Array(steps).fill(step).flat()];
  };
  return writeRecording(folder, ranks, eventsOf, RANKS_PER_HOST);
}

export default async function manyRanks(bench) {
  const run = editedFixture(bench, 'format-1-hosts', { mpiVersion: 'Open MPI v4.1.4' });
  await json(['fit', run, '--no-report', '--no-validate']);
  let before;
  const timed = async (...shape) => {
    const command = cli('replay', await haloRecording(bench.folder(), ...shape), run);
    const { stderr, durationMs } = await execa('bash', ['-c', 'TIMEFORMAT="%U %S"; time "$@"', 'bash', ...command]);
    return [durationMs / 1000, ...stderr.split('\n').at(-1).split(' ').map(Number)];
  };
  bench.figure('256 ranks, 200 steps', (await timed(256, 200))[0], 's');
  const alltoall = event('Alltoall', 'ALLTOALL', { comm: 2, bytes: 4096, computing: 2e-7 });
  bench.figure('256 ranks, 3 steps with an Alltoall of 4 KiB', (await timed(256, 3, [alltoall]))[0], 's');
  for (const ranks of [1024, 2048, 4096]) {
    const [seconds, user, system] = await timed(ranks, 5);
    bench.atMost(`${ranks} ranks`, seconds, 90, 's');
    if (before)
      bench.atMost(`${ranks} ranks: processor time, against half as many`, (user + system) / before, 3, 'times');
    before = user + system;
  }
}
