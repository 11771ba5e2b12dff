// Choosing the collectives' algorithms, and what a choice says of other numbers of ranks.
import test from 'ava';
import { collectiveOf, patternsIn, TEAM_SIZES } from '../../dist/base/experiments/table.js';
import { Reporter } from '../../dist/base/progress.js';
import { chooseCollectives } from '../../dist/check/collectives/choose.js';
import { errorBeyondNoise, judge } from '../../dist/check/collectives/judge.js';
import { buildFixedPart } from '../../dist/check/simulator/compile.js';
import { algorithmAt, forced, rangesByRanks, rangesFor } from '../../dist/platform/compiled/algorithms.js';
import { algorithmsOf, collectiveNames } from '../../dist/platform/compiled/catalogue.js';
import { defaultRanges } from '../../dist/platform/compiled/defaults.js';
import { timedOn } from '../helpers/collectives.js';

const [OPEN_MPI, OPEN_MPI_5, MPICH] = ['Open MPI v4.1.4', 'Open MPI v5.0.7', 'MPICH Version: 4.0.2'];
const SIZES = TEAM_SIZES.chosen.slice(0, 5);

const algorithmOn = (choices, collective, ranks, bytes, isGrouped = false) =>
  algorithmAt(rangesFor(choices, collective, { ranks, isGrouped }), bytes);

/** Of Open MPI's Allreduce. `errors` has a list for the default, and for each algorithm that was tried. */
function trial(ranks, { defaults, ...errors }) {
  return {
    ranks,
    isGrouped: false,
    sizes: SIZES,
    defaults: defaultRanges(OPEN_MPI, 'allreduce', ranks, false),
    defaultErrors: defaults,
    errors: new Map(Object.entries(errors)),
  };
}

const judged = (...trials) => ({ mpiVersion: OPEN_MPI, collectives: [judge('allreduce', trials)] });
const [CLOSE, FAR] = [0.02, 0.7].map((error) => SIZES.map(() => error));

test("every default is in the catalogue, and follows the MPI's version and the layout", (t) => {
  for (const mpiVersion of [OPEN_MPI, OPEN_MPI_5, 'Open MPI v3.1.6', MPICH, 'SMPI Version 3.32', null]) {
    for (const collective of collectiveNames()) {
      for (const isGrouped of [false, true]) {
        const known = algorithmsOf(collective, isGrouped).map(({ name }) => name);
        const all = rangesByRanks({ mpiVersion, collectives: [] }, collective, isGrouped);
        t.true(all[0][0] === 2 && all.every(([, ranges]) => ranges[0].fromBytes === 0));
        const unknown = all
          .flatMap(([, ranges]) => ranges.map(({ algorithm }) => algorithm))
          .filter((name) => !known.some((some) => some === name || (isGrouped && some.startsWith(`${name} `))));
        t.deepEqual(unknown, [], `${mpiVersion} ${collective}`);
      }
    }
  }
  const bcast = (mpiVersion, ...rest) => algorithmOn({ mpiVersion, collectives: [] }, 'bcast', 8, ...rest);
  t.deepEqual(
    [4, 8, 4096, 32_767, 32_768].map((bytes) => bcast(OPEN_MPI, bytes, true)),
    ['four-nomial', 'binary', 'binary', 'near-binomial', 'linear'],
  );
  t.deepEqual([bcast(OPEN_MPI_5, 8), bcast(OPEN_MPI_5, 8, true)], ['binary', 'two-level']);
  t.deepEqual([bcast(MPICH, 12_288), bcast(MPICH, 12_289)], ['binomial', 'scatter-doubling']);
});

test('a default stays where another is only a little closer, or where the timing was noisy', (t) => {
  const { collectives } = judged(
    trial(8, { defaults: [0.1, 0.08, 0.1, 0.04, 0.1], ring: [0.05, 0.05, 0.1, 0.1, 0.02] }),
  );
  t.true(collectives[0].always === null && collectives[0].teams[0].ranges.every(({ isDefault }) => isDefault));
  t.is(errorBeyondNoise(1, { seconds: 1.5, noise: 0.5 }), 0);
  t.true(errorBeyondNoise(1.5, { seconds: 1, noise: 0.5 }) > 0.4);
});

test('a contradiction at some sizes holds there, on nearby teams with the same default, and nowhere else', (t) => {
  const choices = judged(
    trial(5, { defaults: CLOSE, ring: FAR }),
    trial(8, { defaults: [0, 0, 0.6, 0.6, 0], ring: [0.7, 0.7, 0, 0, 0.7] }),
  );
  t.deepEqual(
    [64, 255, 256, 8191, 8192].map((bytes) => algorithmOn(choices, 'allreduce', 8, bytes)),
    ['doubling', 'doubling', 'ring', 'ring', 'rabenseifner'],
  );
  t.deepEqual(
    [5, 12, 16, 64].map((ranks) => algorithmOn(choices, 'allreduce', ranks, 512)),
    ['doubling', 'ring', 'doubling', 'doubling'],
  );
  t.is(algorithmOn(choices, 'allreduce', 8, 512, true), 'doubling');
});

test("one algorithm that explains every team is the site's, and holds beyond the measured ranks and sizes", (t) => {
  const choices = judged(trial(5, { defaults: FAR, ring: CLOSE }), trial(64, { defaults: FAR }));
  t.is(algorithmOn(choices, 'allreduce', 4096, 2 ** 30), 'ring');
  t.is(algorithmOn({ ...choices, mpiVersion: MPICH }, 'allreduce', 64, 8, true), 'two-level ring');
  t.is(judged(trial(5, { defaults: FAR, ring: CLOSE }), trial(64, { defaults: CLOSE })).collectives[0].always, null);
});

async function chosenFor(t, perHost, truth) {
  const result = await timedOn(t, perHost, SIZES, truth);
  return chooseCollectives(result, await buildFixedPart({}, new Reporter()), {}, new Reporter());
}

test('algorithms that were forced in a simulated cluster are found, and so is the cost of its crowd', async (t) => {
  const site = { bcast: 'chain', allreduce: 'ring', allgather: 'ring', alltoall: 'pairwise', barrier: 'double-ring' };
  const crowd = { ranks: 8, seconds: 1e-6 };
  const collectives = Object.entries(site).map((choice) => forced(...choice));
  const chosen = await chosenFor(t, Array(8).fill(1), { collectives, crowd });
  t.deepEqual(
    Object.fromEntries(chosen.collectives.map(({ collective, always }) => [collective, always])),
    Object.fromEntries(patternsIn('collectives').map((name) => [collectiveOf(name), site[collectiveOf(name)] ?? null])),
  );
  t.true(Math.abs(chosen.crowd.seconds / crowd.seconds - 1) < 0.1, JSON.stringify(chosen.crowd));
});

test('an MPI that works on two levels is seen to, though its version says otherwise', async (t) => {
  const chosen = await chosenFor(t, [4, 4, 4], { collectives: [forced('allgather', 'two-level ring')] });
  t.regex(algorithmOn({ mpiVersion: OPEN_MPI, ...chosen }, 'allgather', 12, 4096, true), /^two-level /);
});
