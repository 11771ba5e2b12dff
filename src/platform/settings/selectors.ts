// The algorithms that the XML gives SimGrid for its collectives. Each gives the right data wherever SimGrid's default does, and
// runs at every size and layout: test/platform/compiled/right-data.test.js checks all that are named here.
import type { Warning } from '../../base/schema/common.js';
import { isSimulatedMpi } from '../../base/simgrid.js';
import { formatFlags, type Settings } from './syntax.js';

interface Choices {
  /** The MPI's own selector where that is safe, or else the safe algorithm that is closest to it on many ranks. */
  openMpi: string | undefined;
  mpich: string | undefined;
  /** Also safe. */
  others?: string[];
}

const forBoth = (algorithm: string): Choices => ({ openMpi: algorithm, mpich: algorithm });

/** No one algorithm of Alltoall is close at all sizes on many ranks. SimGrid's default is Open MPI's table. */
const CHOICES: Record<string, Choices> = {
  'smpi/bcast': forBoth('binomial_tree'),
  // The other algorithms of the three reductions write out of bounds for a type that starts at an offset; or they abort.
  'smpi/reduce': forBoth('default'),
  'smpi/allreduce': forBoth('default'),
  'smpi/reduce_scatter': forBoth('default'),
  // The trees of these three mix up a send type and a receive type that differ.
  'smpi/allgather': forBoth('default'),
  'smpi/gather': forBoth('default'),
  'smpi/scatter': forBoth('ompi_basic_linear'),
  'smpi/alltoall': { openMpi: undefined, mpich: undefined, others: ['basic_linear', 'ring'] },
  'smpi/barrier': { openMpi: 'ompi', mpich: 'mpich' },
  'smpi/alltoallv': { openMpi: 'ompi_basic_linear', mpich: 'mpich' },
  'smpi/allgatherv': forBoth('ompi_bruck'),
};

export const SELECTOR_SETTINGS = Object.keys(CHOICES);

/** One setting for all the collectives. */
export const COMMON_SELECTOR = 'smpi/coll-selector';

/** What SimGrid's default Alltoall takes on 3 to 15 ranks, except where it aborts. */
export const SAFE_ALLTOALL = { 'smpi/alltoall': 'basic_linear' };

/** From this many ranks, a linear reduction takes about twice as long as a tree. */
const MANY_RANKS = 8;

/** For an XML platform of so many ranks. Undefined where they are few. */
export function describeLinearReductions(ranks: number): string | undefined {
  if (ranks < MANY_RANKS) return undefined;
  const flags = formatFlags({ 'smpi/allreduce': 'rdb', 'smpi/reduce': 'binomial' }).join(' ');
  return `The XML has SimGrid's linear reductions, the only ones that are safe on every datatype, and on ${ranks} ranks those are too slow. If your program reduces only predefined types with predefined operations, add ${flags}`;
}

/** Most other MPIs descend from MPICH. */
export function familyOf(mpiVersion: string | null | undefined): 'openMpi' | 'mpich' | undefined {
  if (!mpiVersion || isSimulatedMpi(mpiVersion)) return undefined;
  return /Open MPI|Spectrum/.test(mpiVersion) ? 'openMpi' : 'mpich';
}

/** A simulated or an unknown MPI keeps SimGrid's defaults. */
export function namesakeSelectors(mpiVersion: string | null | undefined): Settings {
  if (!mpiVersion) return {};
  const family = familyOf(mpiVersion);
  return Object.fromEntries(
    Object.entries(CHOICES).flatMap(([setting, { [family ?? 'mpich']: value }]) =>
      value ? [[setting, family ? value : 'default']] : [],
    ),
  );
}

export function safeSelectors(setting: string): string[] {
  const { openMpi, mpich, others = [] } = CHOICES[setting] ?? {};
  return [...new Set([openMpi, mpich, ...others])].filter((value) => value !== undefined);
}

/** The settings among these that name an algorithm which we would not write. */
export function unsafeSelectors(settings: Settings): string[] {
  return [COMMON_SELECTOR, ...SELECTOR_SETTINGS].filter(
    (setting) => !['', 'default', ...safeSelectors(setting)].includes(settings[setting] ?? ''),
  );
}

export function unsafeSelectorsIn(settings: Settings, remedy: string, owner = 'The platform'): Warning[] {
  const unsafe = unsafeSelectors(settings).map((setting) => `${setting}:${settings[setting] ?? ''}`);
  const message = `${owner} has ${unsafe.join(', ')}. Such a selector can give wrong data in silence, or abort a legal program.`;
  return unsafe.length > 0 ? [{ code: 'unsafe-selector', message, remedy }] : [];
}
