// What a benchmark's table times, and how: by its title, its version and its options.
import type { PatternName } from '../../base/experiments/table.js';
import type { Method } from '../../base/schema/layouts.js';
import type { Section } from './log-sections.js';

export interface Timed {
  title: string;
  pattern: PatternName;
  method: Method;
  /** Those that took part and those of the job, where the log shows them. */
  ranks?: number;
  jobRanks?: number;
  /** The table's size is one rank's block, where the pattern's is the whole vector. */
  isBlock?: boolean;
}

export interface Unused {
  cause: string;
  remedy: string;
}

const ROOTED: PatternName[] = ['Bcast', 'Reduce', 'Gather', 'Gatherv', 'Scatter', 'Scatterv'];
const REDUCING: PatternName[] = ['Reduce', 'Allreduce', 'ReduceScatter'];
const COLLECTIVES: PatternName[] = [
  ...ROOTED,
  'Allgather',
  'Allgatherv',
  'Alltoall',
  'Alltoallv',
  'Allreduce',
  'ReduceScatter',
  'Barrier',
];

/** By the name without case or punctuation. */
const PATTERN_OF = new Map<string, PatternName>([
  ...COLLECTIVES.map((name) => [name.toLowerCase(), name] as const),
  ['reducescatterblock', 'ReduceScatter'],
  ['sendrecv', 'Sendrecv'],
  ['exchange', 'Halo'],
  ['pingping', 'PingPing'],
  ['broadcast', 'Bcast'],
  ['bandwidth', 'Window'],
  ['multiplebandwidthmessagerate', 'Window'],
  ['bidirectionalbandwidth', 'WindowBothWays'],
]);

const OSU_WINDOW = 64;

const ON_DEVICE =
  /MPI-(CUDA|ROCM|OPENACC|SYCL)|Buffer on (DEVICE|MANAGED)|-mem_alloc_type\s+(device|shared)|IMB-MPI1-GPU/i;

export function timedBy(section: Section): Timed | Unused {
  const { suite, name, notes } = section;
  const isOnHost = /Send Buffer on HOST.*Receive Buffer on HOST/i.test(notes);
  if (ON_DEVICE.test(`${name}\n${notes}`) && !isOnHost) {
    return {
      cause: 'its buffers are on GPUs, which the platform does not model',
      remedy: "Give a log whose buffers are in the hosts' memory.",
    };
  }
  const key = name
    .replace(/^OSU MPI(-\w+)?|( Personalized Exchange)?( Latency)? Test$/gi, '')
    .replace(/[^a-z]/gi, '')
    .toLowerCase();
  if (key === '' || key.startsWith('pingpong'))
    return {
      cause: 'a ping-pong is read only as the run, or with --same-host',
      remedy: 'Give it there, if you meant it.',
    };
  if (/^multi(?!ple)/.test(key))
    return { cause: 'several groups of ranks ran at once', remedy: 'Give a log of one group, without -multi.' };
  const pattern = PATTERN_OF.get(key);
  if (!pattern)
    return { cause: 'smpitune does not repeat that benchmark', remedy: 'The manual lists those that it does.' };
  if (/transmit size/i.test(section.header))
    return { cause: 'it times a derived datatype', remedy: 'Run it without -D.' };
  return suite === 'imb' ? timedByImb(section, key, pattern) : timedByOsu(section, key, pattern);
}

function timedByImb({ name, notes }: Section, key: string, pattern: PatternName): Timed | Unused {
  if (/\s-map\s/.test(notes))
    return { cause: '-map has put its ranks in another order', remedy: 'Give a log of a run without -map.' };
  // Versions went from 4.1 to 2017. A log without one is taken for a current one.
  const [, year = 'Infinity', minor = '0'] =
    /MPI Benchmarks?(?: Suite)?\s+V?(\d+)(?:(?:\.| Update )(\d+))?/i.exec(notes) ?? [];
  const isOld = Number(year) < 2017;
  const switched = (flag: string): boolean | undefined => {
    const value = new RegExp(String.raw`\s-${flag}\s+(\w+)`).exec(notes)?.[1];
    return value === undefined ? undefined : !/^(0|off|no|false|disable)$/i.test(value);
  };
  const ranks = numberAfter(/#processes\s*=\s*(\d+)/i, notes);
  const waiting = numberAfter(/(\d+) additional process/i, notes) ?? 0;
  const hasBlocks = Number(year) > 2019 || (Number(year) === 2019 && Number(minor) > 0);
  return {
    title: `IMB ${name}`,
    pattern,
    method: {
      figure: 'slowest',
      hasBarrier: COLLECTIVES.includes(pattern) && pattern !== 'Barrier' && (switched('sync') ?? !isOld),
      rootMoves: ROOTED.includes(pattern) && (switched('root_shift') ?? isOld),
      warmsUp: false,
      ...itemOf(pattern, /for reductions\s*:\s*(\w+)/i.exec(notes)?.[1]),
    },
    ranks,
    jobRanks: ranks && ranks + waiting,
    isBlock: pattern === 'ReduceScatter' && (hasBlocks || key.endsWith('block')),
  };
}

function timedByOsu({ notes }: Section, key: string, pattern: PatternName): Timed | Unused {
  const version = numberAfter(/Test v(\d+\.\d+)/i, notes) ?? Infinity;
  const plain = { hasBarrier: false, rootMoves: false, warmsUp: true };
  if (COLLECTIVES.includes(pattern)) {
    // One title may head a table for each of several types.
    const type = [...notes.matchAll(/Datatype:\s*(\w+)/gi)].at(-1)?.[1];
    const method = { ...plain, figure: 'mean', hasBarrier: pattern !== 'Barrier', ...itemOf(pattern, type) } as const;
    return {
      title: `osu_${key.replace('broadcast', 'bcast').replace(/(?<=reduce|scatter)(?=scatter|block)/g, '_')}`,
      pattern,
      method,
    };
  }
  const window = numberAfter(/window size:\s*(\d+)/i, notes) ?? OSU_WINDOW;
  if (window < 1 || window > 4096 || /window size:\s*varied/i.test(notes))
    return { cause: 'it has no one window of up to 4096 messages', remedy: 'Run it without -V, and with such a -W.' };
  if (!key.startsWith('multiple')) {
    const title = pattern === 'Window' ? 'osu_bw' : 'osu_bibw';
    return { title, pattern, method: { ...plain, figure: 'first', window }, ranks: 2, jobRanks: 2 };
  }
  const pairs = numberAfter(/pairs:\s*(\d+)/i, notes);
  const figure = version === 5.8 || version === 5.9 ? 'first' : 'senders';
  const method = { ...plain, figure, hasBarrier: version >= 5.9, window } as const;
  return { title: 'osu_mbw_mr', pattern, method, ranks: pairs && 2 * pairs, jobRanks: pairs && 2 * pairs };
}

/** Both suites sum floats, unless the log names another type. */
function itemOf(pattern: PatternName, type = 'MPI_FLOAT'): Pick<Method, 'itemBytes'> {
  if (!REDUCING.includes(pattern)) return {};
  return { itemBytes: /CHAR|BYTE/i.test(type) ? 1 : /DOUBLE|LONG/i.test(type) ? 8 : 4 };
}

function numberAfter(pattern: RegExp, text: string): number | undefined {
  const found = pattern.exec(text)?.[1];
  return found === undefined ? undefined : Number(found);
}
