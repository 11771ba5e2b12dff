// Repeats timings on whole hosts in SimGrid, each by its own method.
import { max, sum } from 'simple-statistics';
import { MAX_LOADABLE_RANKS } from '../../base/experiments/capacity.js';
import { PATTERNS, type PatternName } from '../../base/experiments/table.js';
import { at, groupBy } from '../../base/lists.js';
import { Reporter } from '../../base/progress.js';
import type { LayoutPoint, LayoutTimings, LeftOut } from '../../base/schema/layouts.js';
import { fillingOf, formatLayout } from '../../base/series.js';
import { timingRequest } from '../../mpi/launch/requests.js';
import { Session } from '../../mpi/launch/session.js';
import type { Engine } from './engine.js';
import type { Setups } from './setups.js';
import { inParallel, warnOfLostPart, type Simulator } from './simulate.js';

export interface SimulatedLayouts {
  seconds: Map<LayoutPoint, number>;
  leftOut: LeftOut[];
}

/** Work is counted in messages of collectives, which take about a microsecond each. One of SimGrid's own takes this many. */
const SIMGRIDS_MESSAGE = 40;

/** A row gets as many steps as this work allows, and a launch as many rows. Starting a rank is work too. */
const WORK = { row: 40_000, launch: 6_000_000, rankStart: 1500 };
const MOST_CALLS = 32;

/** The XML has SimGrid's own collectives, whose time grows with the square of their messages. */
const MOST_XML_WORK = 64 * 64 * SIMGRIDS_MESSAGE;

/** A step that may take this much longer than its work says counts as hung only then. */
const SECONDS_PER_WORK = 1e-5;

interface Row {
  series: LayoutTimings;
  point: LayoutPoint;
  calls: number;
  work: number;
}

export async function simulateLayouts(
  simulator: Simulator,
  all: readonly LayoutTimings[],
  setups: Setups,
  engine: Engine,
  reporter: Reporter,
): Promise<SimulatedLayouts> {
  const seconds = new Map<LayoutPoint, number>();
  const leftOut: LeftOut[] = [];
  const rows = all.flatMap((series) => {
    const reason = whyNot(series, engine);
    if (reason) leftOut.push({ reason, rows: series.points.length });
    return reason ? [] : series.points.map((point) => rowOf(series, point));
  });
  const workOf = (some: readonly Row[]): number => sum(some.map(({ work }) => work));
  const launches = [...groupBy(rows, ({ series }) => formatLayout(series)).values()].flatMap((some) => {
    const most = Math.max(WORK.launch, 8 * WORK.rankStart * at(some, 0).series.ranks);
    const count = Math.ceil(workOf(some) / most);
    return [...groupBy([...some.entries()], ([index]) => index % count).values()].map((part) =>
      part.map(([, row]) => row),
    );
  });

  await inParallel(
    launches.sort((a, b) => workOf(b) - workOf(a)),
    async (launch) => {
      // Largest first, so that the buffer is allocated once.
      const bytesOf = ({ series, point }: Row): number =>
        point.sizeBytes * PATTERNS[series.pattern].slots(series.ranks);
      launch.sort((a, b) => bytesOf(b) - bytesOf(a));
      const requests = launch.map(({ series: { pattern, ranks, method }, point: { sizeBytes, steps }, calls }) => ({
        ...timingRequest([pattern, sizeBytes, calls, ranks]),
        benchmark: { ...method, steps, warmsUp: method.warmsUp && calls > 1 },
      }));
      const { series } = at(launch, 0);
      const run = (session: Session): Promise<unknown> =>
        session.run(requests, {
          longestSeconds: SECONDS_PER_WORK * max(launch.map(({ work }) => work)),
          onValues: (index, values) => seconds.set(at(launch, index).point, at(values, 1)),
        });
      await simulator.run(engine.carry(setups.filled(fillingOf(series))), 'timings', run).catch((error: unknown) => {
        warnOfLostPart(`the timings on ${formatLayout(series)}`, error, reporter);
        const lost = launch.filter(({ point }) => !seconds.has(point));
        if (lost.length > 0) leftOut.push({ reason: 'the simulation failed', rows: lost.length });
      });
    },
  );
  return { seconds, leftOut };
}

function whyNot(series: LayoutTimings, { kind }: Engine): string | undefined {
  if (series.ranks > MAX_LOADABLE_RANKS) return `SimGrid cannot load over ${MAX_LOADABLE_RANKS} ranks`;
  const isTooLong = kind === 'xml' && isEachToEach(series) && SIMGRIDS_MESSAGE * series.ranks ** 2 > MOST_XML_WORK;
  return isTooLong ? 'on the XML platform, so many ranks would take hours' : undefined;
}

export function isEachToEach({ pattern }: LayoutTimings): boolean {
  return /^All(toall|gather)/.test(pattern);
}

/** A simulation has no noise, so only steps that follow each other without a barrier need a second. */
function rowOf(series: LayoutTimings, point: LayoutPoint): Row {
  const { pattern, ranks, method } = series;
  const messages = {
    Sendrecv: 1,
    PingPing: 1,
    Halo: 2,
    Window: (method.window ?? 1) / 2,
    WindowBothWays: method.window,
  };
  const own = (messages as Partial<Record<PatternName, number>>)[pattern];
  const step = ranks * (own ? SIMGRIDS_MESSAGE * own : SIMGRIDS_MESSAGE + (isEachToEach(series) ? ranks : 0));
  const least = method.hasBarrier || isEachToEach(series) ? 1 : method.window ? 2 : 4;
  const calls = Math.min(point.steps, MOST_CALLS, Math.max(least, Math.floor(WORK.row / step)));
  return { series, point, calls, work: calls * step + 4 * ranks * SIMGRIDS_MESSAGE };
}
