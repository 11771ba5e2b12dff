// Times what the ranks of a host share: rings within it, streams through its card, and collectives on whole hosts.
import { median, sum } from 'simple-statistics';
import { fitsHost, mostRanksFor } from '../base/experiments/capacity.js';
import { patternsIn, type PatternName } from '../base/experiments/table.js';
import { formatBytes } from '../base/format.js';
import { UsedHosts, type Arrangement } from '../base/layout.js';
import { at, doublingUpTo, groupBy, leastBy } from '../base/lists.js';
import type { Warning } from '../base/schema/common.js';
import type { Log, Method, Series } from '../base/schema/layouts.js';
import { hostCountOf, OWN_SERIES, titleOfSeries } from '../base/series.js';
import { isSimulatedMpi } from '../base/simgrid.js';
import type { Request } from '../mpi/launch/protocol.js';
import { filledTeam, timingRequest } from '../mpi/launch/requests.js';
import type { Session } from '../mpi/launch/session.js';
import { RAISE_BUDGET } from './budget.js';

type Table = Log['tables'][number];

/** Two ranks of a host are a pair, which is timed by itself. */
const LEAST_RANKS_PER_HOST = 3;

const SIZES = [8, 64, 512, 2048, 8192, 32_768, 131_072, 262_144, 524_288, 2 ** 20, 2 ** 21, 2 ** 22, 2 ** 23];

/** The edge of the caches needs the fine steps at the top. A collective follows the rules between its sizes. */
const COLLECTIVE_SIZES = SIZES.filter((size) => size <= 131_072 || size === 2 ** 20);

/** The median of so many timings counts, so that a stall does not. */
const REPEATS = 3;

/** A timing has as many steps as last about so long. */
const STEPS = { least: 2, most: 32, seconds: 2e-3 };

/** A timing's barriers and its untimed step take about as long as so many steps. */
const EXTRA_STEPS = 2;

/** Of what is left of the budget. The rest is for the larger sizes of the quicker tables. */
const SHARE_OF_A_TURN = 0.6;

const IN_A_ROW: Method = { figure: 'slowest', hasBarrier: false, rootMoves: false, warmsUp: true };
const METHODS: Partial<Record<PatternName, Method>> = { Sendrecv: IN_A_ROW, Window: { ...IN_A_ROW, window: 16 } };
const COLLECTIVE: Method = { ...IN_A_ROW, hasBarrier: true };

/** A host counts as whole if it has as many ranks as the first. */
export function wholeHostSeries(layout: Arrangement): Series[] {
  const { perHost: all } = new UsedHosts(layout);
  const full = at(all, 0);
  if (full < LEAST_RANKS_PER_HOST) return [];
  const hostCounts = doublingUpTo(all.filter((ranks) => ranks >= full).length);
  const fillings = doublingUpTo(full);
  const series = (pattern: PatternName, hosts: number, perHost: number): Series => ({
    title: OWN_SERIES + pattern,
    pattern,
    ranks: hosts * perHost,
    perHost,
    method: METHODS[pattern] ?? COLLECTIVE,
  });
  return [
    ...fillings.filter((ranks) => ranks >= LEAST_RANKS_PER_HOST).map((ranks) => series('Sendrecv', 1, ranks)),
    ...fillings.filter((ranks) => ranks > 1 && hostCounts.length > 1).map((ranks) => series('Window', 2, ranks)),
    ...hostCounts.flatMap((hosts) =>
      [...(hosts > 1 ? (['Sendrecv'] as const) : []), ...patternsIn('collectives')]
        .filter((pattern) => hosts <= 2 || hosts * full <= mostRanksFor(pattern))
        .map((pattern) => series(pattern, hosts, full)),
    ),
  ];
}

/** The next size of one table. */
interface Turn {
  table: Table;
  sizeBytes: number;
  steps: number;
  /** The longest that one timing should take. */
  seconds: number;
}

/** Every table gets its next size in turn, so that the budget cuts the costliest, and each from the top. */
export async function timeWholeHosts(
  session: Session,
  all: readonly Series[],
  budgetSeconds: number,
  topBytes: number,
): Promise<{ tables: Table[]; warning?: Warning }> {
  const tables = all.map((series): Table => ({ ...series, rows: [] }));
  // A simulation has no noise.
  const isSimulated = isSimulatedMpi(session.hello.mpiVersion);
  const repeats = isSimulated ? 1 : REPEATS;
  const turnsOf = (some: readonly Table[]): Turn[] =>
    some.flatMap((table) => nextTurn(table, topBytes, isSimulated ? STEPS.least : STEPS.most) ?? []);

  let left = budgetSeconds;
  for (let turns = turnsOf(tables); turns.length > 0;) {
    const kept = affordable(turns, (SHARE_OF_A_TURN * left) / repeats);
    if (kept.length > 0) left -= await timeTurns(session, kept, repeats);
    turns = turnsOf(kept.map(({ table }) => table));
  }
  return { tables, warning: cutWarning(turnsOf(tables)) };
}

/** The rules of a node rest on the rings and the streams, so those come first. */
function affordable(turns: readonly Turn[], seconds: number): Turn[] {
  const isForRule = ({ table }: Turn): number => Number(table.pattern in METHODS);
  let left = Math.max(0, seconds);
  return turns
    .toSorted((a, b) => isForRule(b) - isForRule(a) || a.seconds - b.seconds)
    .filter((turn) => {
      const fits = turn.seconds <= left;
      if (fits) left -= turn.seconds;
      return fits;
    });
}

function nextTurn(table: Table, topBytes: number, mostSteps: number): Turn | undefined {
  const { pattern, ranks, perHost, rows } = table;
  const sizes = pattern === 'Barrier' ? [0] : pattern in METHODS ? SIZES : COLLECTIVE_SIZES;
  const [sizeBytes, last] = [sizes[rows.length], rows.at(-1)];
  if (sizeBytes === undefined || (last && sizeBytes > topBytes)) return undefined;
  if (!fitsHost(pattern, { sizeBytes, scale: ranks }, perHost)) return undefined;
  if (!last) return { table, sizeBytes, steps: Math.min(mostSteps, 8), seconds: 0 };
  const step = (last.seconds * sizeBytes) / last.sizeBytes;
  const steps = Math.max(STEPS.least, Math.min(mostSteps, Math.floor(STEPS.seconds / last.seconds)));
  return { table, sizeBytes, steps, seconds: (steps + EXTRA_STEPS) * step };
}

/** Adds a row to each table, and gives about the time that this took. */
async function timeTurns(session: Session, turns: readonly Turn[], repeats: number): Promise<number> {
  const teamOf = ({ table }: Turn): number => filledTeam(hostCountOf(table), table.perHost);
  // Waking a team takes longer than most timings.
  const runs = [...groupBy(turns, teamOf).values()].flatMap((some) => Array<Turn[]>(repeats).fill(some).flat());
  const requests = runs.map((turn): Request => {
    const { table, sizeBytes, steps } = turn;
    const request = timingRequest([table.pattern, sizeBytes, steps, table.ranks]);
    return { ...request, team: teamOf(turn), benchmark: { ...table.method, steps } };
  });
  const answers = await session.run(requests, { longestSeconds: Math.max(0, ...turns.map(({ seconds }) => seconds)) });
  return sum(
    turns.map((turn) => {
      const { table, sizeBytes, steps } = turn;
      const times = answers.filter((_, index) => runs[index] === turn).map((values) => at(values, 1));
      // A clock that is too coarse for a step reads 0.
      table.rows.push({ sizeBytes, seconds: Math.max(1e-9, median(times)), steps });
      return (steps + EXTRA_STEPS) * sum(times);
    }),
  );
}

function cutWarning(cut: readonly Turn[]): Warning | undefined {
  if (cut.length === 0) return undefined;
  const { table, sizeBytes } = leastBy(cut, (turn) => turn.sizeBytes);
  return {
    code: 'budget-cut',
    message: `To keep to the budget, ${cut.length} of the tables on whole hosts lack their largest sizes, at worst ${titleOfSeries(table)} from ${formatBytes(sizeBytes)}.`,
    remedy: RAISE_BUDGET,
  };
}
