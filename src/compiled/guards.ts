// The algorithms that the compiled platform's guards take. Data that is plain is dense bytes; for a reduction, it is a
// vector of a predefined type with a part for each rank, whose operation commutes.
// A call that no rule matches gets the classic selector.
import { familyOf, namesakeSelectors } from '../settings/selectors.js';
import type { Settings } from '../settings/syntax.js';

/** From this many ranks, and this many bytes in a block. The first that matches counts. */
export type Rule = [ranks: number, bytes: number, data: 'plain' | 'any', algorithm: string];

type Rules = Record<string, Rule[]>;

/** SimGrid's default is Open MPI's table, whose pairwise exchange aborts unless the ranks are a power of two. A ring is the same exchange. */
const NO_ABORT: Rule[] = [
  [64, 2 ** 15, 'any', 'ring'],
  [0, 2 ** 19, 'any', 'ring'],
];

/** The limits are those of each MPI's own table, as SimGrid has it. */
const RULES: Record<'openMpi' | 'mpich' | 'unknown', Rules> = {
  openMpi: {
    gather: [[0, 1, 'plain', 'ompi']],
    allgather: [[0, 1, 'plain', 'ompi']],
    alltoall: NO_ABORT,
    reduce_scatter: [[2, 1, 'plain', 'ompi']],
    allreduce: [
      [64, 2 ** 18, 'plain', 'rab_rdb'],
      [64, 0, 'any', 'rdb'],
      [0, 2 ** 13, 'plain', 'rab_rdb'],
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
    reduce: [[2, 2 ** 11, 'plain', 'scatter_gather']],
    allreduce: [[0, 2 ** 11 + 1, 'plain', 'rab_rdb']],
  },
  // SimGrid's default Gather aborts in place.
  unknown: { gather: [[0, 1, 'plain', 'ompi']], alltoall: NO_ABORT },
};

/** An algorithm that came closer to the timings of many ranks has no rules: it was measured, and they are not. */
export function guardsFor(
  mpiVersion: string | null,
  settings: Settings,
): { collective: string; selector: string; rules: Rule[] }[] {
  const namesakes = namesakeSelectors(mpiVersion);
  return Object.entries(RULES[familyOf(mpiVersion) ?? 'unknown']).flatMap(([collective, rules]) => {
    const selector = namesakes[`smpi/${collective}`] ?? 'default';
    return (settings[`smpi/${collective}`] ?? 'default') === selector ? { collective, selector, rules } : [];
  });
}
