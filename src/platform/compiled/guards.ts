// The algorithms that the compiled platform's guards take. Data that is plain is dense bytes; for a reduction, it is a
// vector of a predefined type with a part for each rank, whose operation commutes.
// A dense reduction is one of a predefined type, or of a row of those.
// A call that no rule matches gets the classic selector.
import { familyOf, namesakeSelectors, SELECTOR_SETTINGS } from '../settings/selectors.js';
import type { Settings } from '../settings/syntax.js';

/** As native/model/tables.hpp numbers them. */
export const DATA = { any: 0, plain: 1, dense: 2 };

/** From this many ranks, and this many bytes in a block. The first that matches counts. */
export type Rule = [ranks: number, bytes: number, data: keyof typeof DATA, algorithm: string];

type Rules = Record<string, Rule[]>;

/** SimGrid's default is Open MPI's table, whose pairwise exchange aborts unless the ranks are a power of two. A ring is the same exchange. */
const NO_ABORT: Rule[] = [
  [64, 2 ** 15, 'any', 'ring'],
  [0, 2 ** 19, 'any', 'ring'],
];

/** The limits are those of each MPI's own table, as SimGrid has it. */
const RULES: Record<'openMpi' | 'mpich' | 'unknown', Rules> = {
  openMpi: {
    // SimGrid's copy of this table takes a chain for the flat tree. NTSB is the binary tree.
    bcast: [
      [16, 0, 'plain', 'binomial_tree'],
      [8, 2 ** 15, 'plain', 'flattree'],
      [8, 2 ** 14, 'plain', 'binomial_tree'],
      [8, 2 ** 12, 'plain', 'NTSB'],
      [8, 2 ** 6, 'plain', 'binomial_tree'],
      [8, 2 ** 3, 'plain', 'NTSB'],
    ],
    gather: [[0, 1, 'plain', 'ompi']],
    allgather: [[0, 1, 'plain', 'ompi']],
    alltoall: NO_ABORT,
    reduce: [[0, 0, 'dense', 'binomial']],
    reduce_scatter: [
      [2, 1, 'plain', 'ompi'],
      [0, 0, 'dense', 'mpich'],
    ],
    allreduce: [
      [64, 2 ** 18, 'plain', 'rab_rdb'],
      [64, 0, 'dense', 'rdb'],
      [0, 2 ** 13, 'plain', 'rab_rdb'],
      [0, 0, 'dense', 'rdb'],
    ],
  },
  mpich: {
    bcast: [[9, 2 ** 19, 'plain', 'scatter_LR_allgather']],
    gather: [[0, 1, 'plain', 'mpich']],
    scatter: [[0, 1, 'plain', 'mpich']],
    allgather: [[0, 1, 'plain', 'mpich']],
    alltoall: [
      [0, 2 ** 15, 'any', 'ring'],
      [0, 2 ** 8, 'any', 'basic_linear'],
      [8, 1, 'plain', 'bruck'],
    ],
    reduce: [
      [2, 2 ** 11, 'plain', 'scatter_gather'],
      [0, 0, 'dense', 'binomial'],
    ],
    reduce_scatter: [[0, 0, 'dense', 'mpich']],
    allreduce: [
      [0, 2 ** 11 + 1, 'plain', 'rab_rdb'],
      [0, 0, 'dense', 'rdb'],
    ],
  },
  // SimGrid's default Gather aborts in place.
  unknown: { gather: [[0, 1, 'plain', 'ompi']], alltoall: NO_ABORT },
};

/**
 * For each collective whose selector is ours, and not among `usersOwn`. An algorithm that came closer to the timings of
 * many ranks has no rules: it was measured, and they are not.
 */
export function guardsFor(
  mpiVersion: string | null,
  settings: Settings,
  usersOwn: readonly string[],
): { collective: string; selector: string; rules: Rule[] }[] {
  const [namesakes, rules] = [namesakeSelectors(mpiVersion), RULES[familyOf(mpiVersion) ?? 'unknown']];
  return SELECTOR_SETTINGS.filter((setting) => !usersOwn.includes(setting)).map((setting) => {
    const [collective, selector] = [setting.replace('smpi/', ''), settings[setting] ?? 'default'];
    return {
      collective,
      selector,
      rules: selector === (namesakes[setting] ?? 'default') ? (rules[collective] ?? []) : [],
    };
  });
}
