// Every timed experiment. Its plan, its rows, its score and its plot follow from its entry; its code is probes/PROBE.c.

/** The lines of the score, with their names for people. */
export const GROUP_NAMES = {
  roundTrip: 'Round trip',
  calls: 'Single calls',
  exchanges: 'Exchanges',
  streams: 'Streams',
  collectives: 'Collectives',
  crowd: 'Sends on all ranks',
  unseen: 'Unseen patterns',
  saturation: 'Saturation',
  cluster: 'Unseen, on all ranks',
  layouts: 'Whole hosts',
  sameHost: 'Within a host',
  pingPong: 'A ping-pong program',
  polling: 'A polling loop',
  self: 'A message to oneself',
} as const;
export type Group = keyof typeof GROUP_NAMES;
export const GROUPS = Object.keys(GROUP_NAMES) as Group[];

export interface Pattern {
  probe: string;
  title: string;
  group: Exclude<Group, 'roundTrip' | 'sameHost' | 'pingPong' | 'polling'>;
  /** How many messages the buffer holds. A pattern's scale is its ranks, unless it has `flows`. */
  slots: (ranks: number) => number;
  /** About how many one-way times a step takes. Only the plan's budget rests on it. */
  oneWays: (ranks: number) => number;
  /** For saturation: what its scale counts. Pairs of hosts, one of each half; the hosts of a ring; or ranks of one host. */
  counts?: 'pairs' | 'ring' | 'senders';
  /** For saturation: the messages under way at once, at a scale. */
  flows?: (scale: number) => number;
  /** The step computes for the request's hold. */
  computes?: true;
  /** A run on two ranks leaves it out. */
  needsTeam?: true;
  /** The sizes to measure, where they are not spread over the run's. */
  sizes?: readonly number[];
}

/** The messages of one step of a stream; and of a two-way stream in each direction, a row, a burst and a pipeline. */
export const WINDOW = { oneWay: 16, twoWay: 4 };

/** Whole doubles, for the reductions. */
const COLLECTIVE_SIZES = [8, 128, 2048, 16_384, 131_072, 1_048_576];

/** On many ranks: the sizes on which the algorithms are chosen, and those that only score the choice. */
export const TEAM_SIZES = {
  chosen: [8, 64, 512, 4096, 16_384, 65_536, 262_144, 1_048_576],
  heldOut: [192, 1536, 10_240, 40_960, 393_216],
};

function onPair(probe: string, title: string, group: Pattern['group'], slots: number, oneWays: number): Pattern {
  return { probe, title, group, slots: () => slots, oneWays: () => oneWays };
}

/** `parts` is how many messages a rank receives. */
function collective(probe: string, title: string, parts: 'one' | 'all', sizes = COLLECTIVE_SIZES): Pattern {
  const slots = (ranks: number): number => (parts === 'all' ? 2 * ranks : 2);
  const oneWays = (ranks: number): number => (parts === 'all' ? ranks : 2 * Math.log2(ranks));
  return { probe, title, group: 'collectives', slots, oneWays, sizes };
}

/** Only a benchmark's method times it. */
function onHosts(probe: string, title: string, parts: 'one' | 'all' = 'one'): Pattern {
  return { ...collective(probe, title, parts), group: 'layouts' };
}

function saturation(probe: string, title: string, counts: Pattern['counts'], flowsEach = 1): Pattern {
  const flows = (scale: number): number => flowsEach * scale;
  // Somewhere between a perfect switch and one link for all.
  return {
    probe,
    title,
    group: 'saturation',
    slots: () => 2,
    oneWays: (scale) => 1.5 * Math.sqrt(flows(scale)),
    counts,
    flows,
  };
}

/** None of the collectives' own, so that no algorithm is chosen on them. */
const UNSEEN_SIZES = [768, 8192, 49_152, 327_680, 2_097_152];

const PATTERN_TABLE = {
  Exchange: onPair('exchange', 'Exchange', 'exchanges', 2, 2),
  ExchangeRow: {
    ...onPair('exchange-row', 'Exchanges in a row', 'exchanges', 2, 2 * WINDOW.twoWay),
    sizes: [2 ** 17, 2 ** 19, 2 ** 21],
  },
  SendBurst: onPair('send-burst', 'Burst of MPI_Send, on the sender', 'calls', WINDOW.twoWay, WINDOW.twoWay),
  IsendStream: onPair('isend-stream', 'Stream of MPI_Isend', 'streams', WINDOW.oneWay, WINDOW.oneWay),
  SendStream: onPair('send-stream', 'Stream of MPI_Send', 'streams', WINDOW.oneWay, WINDOW.oneWay),
  TwoWayStream: onPair('exchange', 'Stream both ways', 'streams', 2 * WINDOW.twoWay, 1.5 * WINDOW.twoWay),
  SendExchange: onPair('send-exchange', 'Exchange with MPI_Send', 'unseen', 2, 2),
  Halo: onPair('halo', 'Halo exchange', 'unseen', 4, 3),
  RequestReply: onPair('request-reply', 'Request and reply', 'unseen', 1, 2),
  Overlap: { ...onPair('overlap', 'Exchange while computing', 'unseen', 2, 3), computes: true },
  Pipeline: { ...onPair('pipeline', 'Pipeline', 'unseen', WINDOW.twoWay, 2 * WINDOW.twoWay), computes: true },
  Self: { ...onPair('self', 'Message to oneself', 'self', 2, 0), sizes: COLLECTIVE_SIZES },
  LocalSum: { ...onPair('local-sum', "A reduction's arithmetic", 'self', 2, 0), sizes: COLLECTIVE_SIZES },
  Bcast: collective('bcast', 'Bcast', 'one'),
  Reduce: collective('reduce', 'Reduce', 'one'),
  Allreduce: collective('allreduce', 'Allreduce', 'one'),
  Allgather: collective('allgather', 'Allgather', 'all'),
  Alltoall: collective('alltoall', 'Alltoall', 'all'),
  Barrier: collective('barrier', 'Barrier', 'one', [0]),
  Gather: { ...collective('gather', 'Gather', 'all'), needsTeam: true },
  Scatter: { ...collective('scatter', 'Scatter', 'all'), needsTeam: true },
  ReduceScatter: { ...collective('reduce-scatter', 'Reduce_scatter', 'one'), oneWays: Math.log2, needsTeam: true },
  Pairs: saturation('pairs', 'Pairs of hosts, one way', 'pairs'),
  PairsBothWays: saturation('pairs-both-ways', 'Pairs of hosts, both ways', 'pairs', 2),
  Shift: saturation('shift', 'Ring of hosts', 'ring'),
  Senders: saturation('senders', 'Ranks of one host', 'senders'),
  Crowd: { ...onPair('halo', 'Short halo on all ranks', 'crowd', 4, 3), sizes: [8] },
  WholeAlltoall: { ...collective('alltoall', 'Alltoall on all ranks', 'all', UNSEEN_SIZES), group: 'cluster' },
  WholeHalo: { ...onPair('halo', 'Halo exchange on all ranks', 'cluster', 4, 3), sizes: UNSEEN_SIZES },
  Sendrecv: onHosts('sendrecv', 'Ring of MPI_Sendrecv'),
  PingPing: onHosts('ping-ping', 'Exchange with MPI_Recv'),
  Window: onHosts('window', 'Windows of MPI_Isend'),
  WindowBothWays: onHosts('window-both-ways', 'Windows both ways'),
  Allgatherv: onHosts('allgatherv', 'Allgatherv', 'all'),
  Alltoallv: onHosts('alltoallv', 'Alltoallv', 'all'),
  Gatherv: onHosts('gatherv', 'Gatherv', 'all'),
  Scatterv: onHosts('scatterv', 'Scatterv', 'all'),
} satisfies Record<string, Pattern>;

export type PatternName = keyof typeof PATTERN_TABLE;
export const PATTERNS: Record<PatternName, Pattern> = PATTERN_TABLE;
export const PATTERN_NAMES = Object.keys(PATTERNS) as PatternName[];

/** Single calls, as the old tool timed them. Every run has these files. */
export const BASIC_EXPERIMENTS = ['PingPong', 'Recv', 'Isend', 'Iprobe', 'Test', 'Wtime'] as const;

/** Those of them whose time depends on the size. */
export const SIZED_EXPERIMENTS = ['PingPong', 'Recv', 'Isend'] as const;

/** What is no pattern. The size of computing is its floating-point operations. `withRank`: the scale names the rank that is checked. */
const OTHER_TABLE = {
  PingPong: { probe: 'ping-pong', slots: 1 },
  Recv: { probe: 'recv', slots: 1 },
  Isend: { probe: 'isend', slots: 1 },
  Iprobe: { probe: 'iprobe', slots: 1 },
  Test: { probe: 'test', slots: 1 },
  Wtime: { probe: 'wtime', slots: 0 },
  Compute: { probe: 'compute', slots: 0 },
  AfterComputing: { probe: 'after-computing', slots: 0 },
  HostTrip: { probe: 'link', slots: 1, withRank: true },
  HostCompute: { probe: 'compute', slots: 0, withRank: true },
};

/** The size of AfterComputing is how long the ranks compute first. The first is the tight loop that the others count from. */
export const COMPUTING_MICROSECONDS = [0, 64, 256, 1024];

/** About a millisecond of the kernel. */
export const KERNEL_FLOPS = 4_000_000;

/** Spelled as in the names of their files. */
export type Experiment = keyof typeof OTHER_TABLE | PatternName;
export const EXPERIMENTS = [...Object.keys(OTHER_TABLE), ...PATTERN_NAMES] as Experiment[];

export function isPattern(experiment: Experiment): experiment is PatternName {
  return experiment in PATTERNS;
}

export function isBasic(experiment: Experiment): boolean {
  return BASIC_EXPERIMENTS.some((name) => name === experiment);
}

export function isSized(experiment: Experiment): boolean {
  return SIZED_EXPERIMENTS.some((name) => name === experiment);
}

export function patternsIn(...groups: Group[]): PatternName[] {
  return PATTERN_NAMES.filter((name) => groups.includes(PATTERNS[name].group));
}

/** As SimGrid's settings spell it. */
export function collectiveOf(name: PatternName): string {
  return PATTERNS[name].probe.replace('-', '_');
}

/** Of a pattern's own sizes, those that a run's range reaches, and always the first. */
export function ownSizes(name: PatternName, topBytes: number): number[] {
  return (PATTERNS[name].sizes ?? []).filter((size, index) => index === 0 || size <= topBytes);
}

/** Those that a run on two ranks has. */
export const PAIR_PATTERNS = patternsIn('calls', 'exchanges', 'streams', 'unseen', 'self', 'collectives').filter(
  (name) => !PATTERNS[name].needsTeam,
);

/** The name of an experiment in the probe, and how many messages its buffer holds. */
export function probeOf(experiment: Experiment, ranks = 2): { probe: string; slots: number; withRank?: boolean } {
  if (!isPattern(experiment)) return OTHER_TABLE[experiment];
  return { probe: PATTERNS[experiment].probe, slots: PATTERNS[experiment].slots(ranks) };
}
