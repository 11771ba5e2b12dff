// The algorithms that we give SimGrid for its collectives. Each runs at every size and layout: docs/method.md has why.
import type { Warning } from '../schema/common.js';
import type { Settings } from './syntax.js';

interface Choices {
  /** The MPI's own selector where that is safe, or else the safe algorithm that is closest to it on many ranks. */
  openMpi: string | undefined;
  mpich: string | undefined;
  /** Also safe, and tried where enough ranks were measured. */
  others?: string[];
}

const BOTH_SAFE = { openMpi: 'ompi', mpich: 'mpich' };

/** No one algorithm of Alltoall is close at all sizes on many ranks. SimGrid's default is Open MPI's table. */
const CHOICES: Record<string, Choices> = {
  'smpi/bcast': { openMpi: 'binomial_tree', mpich: 'binomial_tree', others: ['scatter_LR_allgather'] },
  'smpi/reduce': { openMpi: 'binomial', mpich: 'binomial' },
  'smpi/allreduce': { openMpi: 'mvapich2_rs', mpich: 'mpich', others: ['rdb'] },
  'smpi/allgather': BOTH_SAFE,
  'smpi/alltoall': { openMpi: undefined, mpich: undefined, others: ['basic_linear', 'ring', 'bruck'] },
  'smpi/barrier': BOTH_SAFE,
  'smpi/alltoallv': { openMpi: 'ompi_basic_linear', mpich: 'mpich' },
  'smpi/gather': BOTH_SAFE,
  // From SimGrid 4, Open MPI's own deadlocks.
  'smpi/scatter': { openMpi: 'ompi_basic_linear', mpich: 'mpich' },
  'smpi/allgatherv': BOTH_SAFE,
  'smpi/reduce_scatter': BOTH_SAFE,
};

export const SELECTOR_SETTINGS = Object.keys(CHOICES);

/** One setting for all the collectives. */
export const COMMON_SELECTOR = 'smpi/coll-selector';

/** On fewer ranks the algorithms hardly differ, so the closest there says nothing of many. */
export const MIN_RANKS_TO_CHOOSE = 8;

/** What SimGrid's default Alltoall takes on 3 to 15 ranks, except where it aborts. */
export const SAFE_ALLTOALL = { 'smpi/alltoall': 'basic_linear' };

/** Most other MPIs descend from MPICH. A simulated or an unknown one keeps SimGrid's defaults. */
export function namesakeSelectors(mpiVersion: string | null | undefined): Settings {
  if (!mpiVersion) return {};
  const isSimulated = mpiVersion.startsWith('SMPI');
  const family = /Open MPI|Spectrum/.test(mpiVersion) ? 'openMpi' : 'mpich';
  return Object.fromEntries(
    Object.entries(CHOICES).flatMap(([setting, { [family]: value }]) =>
      value ? [[setting, isSimulated ? 'default' : value]] : [],
    ),
  );
}

export function safeSelectors(setting: string): string[] {
  const { openMpi, mpich, others = [] } = CHOICES[setting] ?? {};
  return [...new Set([openMpi, mpich, ...others])].filter((value) => value !== undefined);
}

/** For a platform that has one of SimGrid's selectors where we would not write it. */
export function unsafeSelectorsIn(settings: Settings, remedy: string): Warning[] {
  const unsafe = [COMMON_SELECTOR, ...SELECTOR_SETTINGS].flatMap((setting) => {
    const value = settings[setting] ?? '';
    const isUnsafe = /^(ompi|mpich|mvapich2|impi)$/.test(value) && !safeSelectors(setting).includes(value);
    return isUnsafe ? `${setting}:${value}` : [];
  });
  const message = `The platform has ${unsafe.join(', ')}, with which SimGrid can abort at some sizes and numbers of ranks.`;
  return unsafe.length > 0 ? [{ code: 'unsafe-selector', message, remedy }] : [];
}
