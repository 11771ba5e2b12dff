// The algorithms that each MPI takes by itself, by the ranks and the bytes. The limits are facts from each one's source.
import { at, groupBy } from '../../base/lists.js';
import { isSimulatedMpi } from '../../base/simgrid.js';
import { familyOf } from '../settings/selectors.js';
import { TWO_LEVEL } from './catalogue.js';

/** From this size on. That is of a block where each rank has one, and otherwise of the vector. */
export interface Range {
  fromBytes: number;
  algorithm: string;
}

/** Names with the sizes between them at which the next takes over, such as `doubling 8k ring`. */
type Row = string;

/** For each collective, a row from each number of ranks. */
type Table = Record<string, Record<number, Row> | ((ranks: number) => Row)>;

/**
 * From 4.1 on. Where we lack an algorithm, the one with the same messages stands for it: the ring for the segmented ring,
 * halving for the butterfly, and the binary tree for the one in order. Ranges under four times wide are not all kept.
 */
const OPEN_MPI: Table = {
  barrier: {
    0: 'doubling',
    4: 'linear',
    8: 'doubling',
    64: 'dissemination',
    256: 'binomial',
    512: 'dissemination',
    1024: 'binomial',
    4096: 'dissemination',
  },
  bcast: {
    0: 'chain 32 linear 256 chain 512 linear 128k chain 256k linear',
    4: 'binary 64 near-binomial 128 binary 2k near-binomial 8k linear 1024k chain',
    8: 'four-nomial 8 binary 64 four-nomial 4k binary 16k near-binomial 32k linear',
    16: 'four-nomial 4k near-binomial 1024k scatter-doubling',
    32: 'near-binomial 2k four-nomial',
    64: 'four-nomial',
    128: 'near-binomial 2 binary 16k linear 32k binary 64k four-nomial',
    256: 'four-nomial 16k split-binary 32k four-nomial',
    1024: 'four-nomial 512k scatter-doubling',
    2048: 'four-nomial 256k scatter-doubling',
    4096: 'four-nomial 8k binary 16k four-nomial 256k scatter-doubling',
  },
  gather: {
    0: 'in-turn 2 linear 4 binomial 32k linear 64k binomial 128k in-turn',
    4: 'binomial 1k linear 8k binomial 32k linear 256k in-turn',
    8: 'binomial',
    256: 'binomial 2k linear 8k binomial',
    512: 'binomial',
  },
  scatter: {
    0: 'linear',
    4: 'binomial 2k linear 4k binomial 8k linear',
    8: 'binomial 16k linear',
    32: 'binomial 512 linear 8k binomial 16k linear',
    64: 'binomial 512 linear',
  },
  allgather: {
    0: 'doubling',
    32: 'doubling 1k neighbours 64k ring',
    64: 'doubling 512 neighbours 64k ring',
    128: 'doubling 512 neighbours 128k ring 512k neighbours 1024k ring',
    256: 'doubling 1k neighbours 128k ring 512k neighbours 1024k ring',
    512: 'doubling 2k neighbours',
    1024: 'doubling 4k neighbours',
  },
  allgatherv: {
    0: 'ring',
    3: 'gather-bcast 256 neighbours 4k ring 8k neighbours 16k bruck 256k neighbours',
    8: 'gather-bcast 1k bruck',
    16: 'gather-bcast 128 bruck 256k ring',
    32: 'gather-bcast 256 bruck 8k ring',
    64: 'gather-bcast 256 bruck 4k ring',
    128: 'bruck 1k neighbours 64k ring',
    256: 'bruck 1k ring',
    512: 'bruck 512 gather-bcast 1k bruck 4k neighbours 1024k ring',
    1024: 'bruck 4k neighbours',
  },
  alltoall: {
    0: 'linear 512k pairwise 1024k linear',
    8: 'linear',
    16: 'linear 4 bruck 512 linear',
    32: 'bruck 512 linear',
    64: 'bruck 1k linear 256k pairwise',
    256: 'bruck 1k linear 32k pairwise',
    512: 'bruck 512 linear 256k pairwise',
    1024: 'bruck 512 linear',
    2048: 'bruck 1k linear',
    4096: 'bruck 2k linear',
  },
  alltoallv: { 0: 'pairwise', 4: 'in-order', 64: 'pairwise', 128: 'in-order', 256: 'pairwise', 1024: 'in-order' },
  reduce: {
    0: 'rabenseifner 8 binary 16 chain 32 linear 256k chain',
    4: 'binary 4k chain 64k binomial 256k linear 512k binomial 1024k linear',
    8: 'binary 8k binomial',
    16: 'binary 4k binomial',
    32: 'binomial',
    256: 'binomial 8k binary 16k binomial',
    512: 'binomial',
    2048: 'binomial 512 binary 1k binomial 8k binary 16k binomial',
    4096: 'binomial 16 binary 32 binomial 1k binary 2k binomial 8k binary 16k binomial',
  },
  allreduce: {
    0: 'ring 8 doubling 4k ring 8k doubling 16k ring 256k rabenseifner',
    4: 'ring 16 doubling 8k rabenseifner',
    8: 'doubling 8k rabenseifner',
    16: 'ring 64 doubling 4k rabenseifner',
    32: 'ring 128 rabenseifner',
    64: 'doubling 256k rabenseifner',
    128: 'reduce-bcast 128k doubling 256k rabenseifner',
    256: 'reduce-bcast 4k rabenseifner',
    512: 'reduce-bcast 2k doubling 16k rabenseifner',
    4096: 'reduce-bcast 2k doubling 32k rabenseifner',
  },
  reduce_scatter: {
    0: 'ring 64k halving 128k ring',
    4: 'reduce-scatter 8 halving 256k ring',
    8: 'halving 256k ring',
    32: 'reduce-scatter 64 halving 512k ring',
    64: 'reduce-scatter 256 halving',
    512: 'reduce-scatter 512 halving',
    4096: 'reduce-scatter 1k halving',
  },
  scan: { 0: 'chain' },
  exscan: { 0: 'chain' },
};

const isPowerOfTwo = (ranks: number): boolean => Number.isInteger(Math.log2(ranks));

const mpichAllgather = (ranks: number): Row =>
  `doubling ${Math.ceil((isPowerOfTwo(ranks) ? 524_288 : 81_920) / ranks)} ring`;

/** Also for its descendants, whose own tables are not public or depend on the machine, and for Open MPI before 4.1. */
const MPICH: Table = {
  barrier: { 0: 'dissemination' },
  bcast: (ranks) =>
    ranks < 8 ? 'binomial' : `binomial 12289 ${isPowerOfTwo(ranks) ? 'scatter-doubling 524289 ' : ''}scatter-ring`,
  gather: { 0: 'binomial' },
  scatter: { 0: 'binomial' },
  allgather: mpichAllgather,
  allgatherv: mpichAllgather,
  alltoall: { 0: 'batched 32769 pairwise', 8: 'bruck 257 batched 32769 pairwise' },
  alltoallv: { 0: 'batched' },
  reduce: { 0: 'binomial 2049 rabenseifner' },
  allreduce: { 0: 'doubling 9 rabenseifner' },
  reduce_scatter: { 0: 'halving 512k pairwise' },
  scan: { 0: 'doubling' },
  exscan: { 0: 'doubling' },
};

/** For a calibration of a simulated cluster. */
const SIMGRID: Table = {
  bcast: { 0: 'binomial' },
  alltoall: OPEN_MPI.alltoall ?? {},
  allreduce: { 0: 'reduce-bcast' },
  reduce_scatter: { 0: 'reduce-scatter' },
  scan: { 0: 'doubling' },
  exscan: { 0: 'doubling' },
};

/** What takes the place of a row where ranks share hosts. A slash stands for a space in a name. */
const GROUPED: Record<'openMpi5' | 'mpich', Table> = {
  openMpi5: {
    ...Object.fromEntries(['barrier', 'gather', 'scatter', 'allgather'].map((name) => [name, [TWO_LEVEL]])),
    // Only the first segment of 64 KiB goes by the blocking Bcast.
    bcast: { 0: `${TWO_LEVEL} 65537 ${TWO_LEVEL}/libnbc` },
    reduce: { 0: `${TWO_LEVEL}/rabenseifner` },
    allreduce: { 0: `${TWO_LEVEL}/split-reduce-bcast` },
  },
  mpich: {
    ...Object.fromEntries(['barrier', 'reduce', 'allreduce'].map((name) => [name, [TWO_LEVEL]])),
    bcast: (ranks) => (ranks < 8 ? TWO_LEVEL : `${TWO_LEVEL} ${isPowerOfTwo(ranks) ? '512k' : '12k'} scatter-ring`),
  },
};

/** `isGrouped`: the ranks are on several hosts, and some share one. */
export function defaultRanges(
  mpiVersion: string | null,
  collective: string,
  ranks: number,
  isGrouped: boolean,
): Range[] {
  const [table, grouped] = tablesOf(mpiVersion);
  const rows = (isGrouped ? grouped[collective] : undefined) ?? table[collective] ?? { 0: 'linear' };
  const row =
    typeof rows === 'function' ? rows(ranks) : Object.entries(rows).findLast(([from]) => Number(from) <= ranks)?.[1];
  const words = ['0', ...(row ?? '').split(' ')];
  return Array.from({ length: words.length / 2 }, (_, index) => ({
    fromBytes: parseInt(at(words, 2 * index)) * (at(words, 2 * index).endsWith('k') ? 1024 : 1),
    algorithm: at(words, 2 * index + 1).replace('/', ' '),
  }));
}

/** What else decides an MPI's choice. native/model/tables.hpp has the meaning of each. */
export function traitsOf(mpiVersion: string | null, collective: string): ('balanced' | 'predefined')[] {
  const [table, grouped] = tablesOf(mpiVersion);
  if (grouped === GROUPED.openMpi5 && ['bcast', 'gather', 'scatter', 'allgather', 'reduce'].includes(collective))
    return ['balanced'];
  return table === MPICH && ['reduce', 'allreduce'].includes(collective) ? ['predefined'] : [];
}

/** Whether ranks on these hosts get the algorithms for several hosts that ranks share. */
export function isGroupedFor(mpiVersion: string | null, collective: string, hostOfRank: readonly string[]): boolean {
  const perHost = [...groupBy(hostOfRank, (host) => host).values()].map(({ length }) => length);
  const isRefused = traitsOf(mpiVersion, collective).includes('balanced') && new Set(perHost).size > 1;
  return perHost.length > 1 && perHost.length < hostOfRank.length && !isRefused;
}

function tablesOf(mpiVersion: string | null): [apart: Table, grouped: Table] {
  if (isSimulatedMpi(mpiVersion)) return [SIMGRID, {}];
  if (familyOf(mpiVersion) !== 'openMpi') return [MPICH, GROUPED.mpich];
  const version = Number(/Open MPI v?(\d+\.\d)/.exec(mpiVersion ?? '')?.[1] ?? 4.1);
  return [version < 4.1 ? MPICH : OPEN_MPI, version < 5 ? {} : GROUPED.openMpi5];
}
