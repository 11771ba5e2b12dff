// Gives each collective that was timed on whole hosts that time: its messages take longer by the measured over the modelled.
import { collectiveOf } from '../../base/experiments/table.js';
import { significant } from '../../base/format.js';
import { at, groupBy, leastBy } from '../../base/lists.js';
import { Reporter } from '../../base/progress.js';
import type { LayoutPoint, LayoutTimings } from '../../base/schema/layouts.js';
import type { CalibrationResult, MeasuredCollective } from '../../base/schema/result.js';
import { hostCountOf, isOwnSeries } from '../../base/series.js';
import { withPowersOfTwo } from '../../fit/node.js';
import { collectiveNames } from '../../platform/compiled/catalogue.js';
import { typicalOffBy } from '../score/patterns.js';
import { engineFor } from '../simulator/engine.js';
import { isEachToEach, simulateLayouts } from '../simulator/layouts.js';
import { Setups } from '../simulator/setups.js';
import { withSimulator, type SimulatorOptions } from '../simulator/simulate.js';

/** A time that is this much above those of both neighbouring sizes was a stall. */
const STALL_RATIO = 1.5;

/** Beyond this, the model has nothing that a factor could mend. */
const MOST_RATIO = 200;

const MOST_RANKS_TO_REFINE = 32;

/** As in native/collectives/steps.hpp. */
const EMPTY_BLOCK_SECONDS = 1e-8;

/** One that was not timed follows its other form. Another collective's ratio would say less than the rules do. */
const FORMS = ['gather', 'scatter', 'allgather', 'alltoall'].flatMap((name) => [
  [name, `${name}v`],
  [`${name}v`, name],
]);

type Fitted = Pick<CalibrationResult, 'measuredCollectives' | 'unseenScores'>;

export async function fitToTimings(
  result: CalibrationResult,
  fixedPart: Buffer,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<Fitted> {
  const timed = timedCollectives(result);
  const all = timed.map(onEverySize);
  if (all.length === 0) return { measuredCollectives: [], unseenScores: null };
  reporter.stage('Fitting the collectives to their timings in SimGrid');
  const modelled = new Map<LayoutPoint, number>();
  const fitted = (): MeasuredCollective[] =>
    all.flatMap((series, index) => measuredFrom(series, emptyBlockOf(at(timed, index)), modelled));
  await withSimulator(options, reporter, async (simulator) => {
    // What a rank waits for the others to leave the barrier does not grow with the ratio. That shows only in short calls.
    const short = all.filter((series) => !isEachToEach(series) || series.ranks <= MOST_RANKS_TO_REFINE);
    for (const some of [all, short]) {
      const engine = engineFor({ ...result, measuredCollectives: fitted() }, fixedPart);
      const { seconds } = await simulateLayouts(simulator, some, new Setups(result), engine, reporter);
      for (const [point, simulated] of seconds) modelled.set(point, simulated / (ratioOf(point, modelled) ?? 1));
    }
  });
  const measured = fitted();
  return { measuredCollectives: [...measured, ...borrowed(measured)], unseenScores: unseenScoresOf(measured) };
}

/** One series for each collective and layout. Where our own probe timed the same, that counts. */
function timedCollectives({ model }: CalibrationResult): LayoutTimings[] {
  const usable = model.layouts.filter(
    (series) =>
      series.ranks > 2 &&
      collectiveNames().includes(collectiveOf(series.pattern)) &&
      (isOwnSeries(series) || !model.patterns[series.pattern]?.some(({ scale }) => scale === series.ranks)),
  );
  const alike = groupBy(usable, (series) =>
    [series.pattern, hostCountOf(series), Math.ceil(series.ranks / hostCountOf(series))].join(),
  );
  return [...alike.values()].map(
    (some) =>
      some.find(isOwnSeries) ?? leastBy(some, ({ points, method }) => -points.length - (method.hasBarrier ? 100 : 0)),
  );
}

/** Without stalls, and with every power of two, so that a step of the model between two timed sizes does not show. */
function onEverySize(series: LayoutTimings): LayoutTimings {
  if (series.pattern === 'Barrier') return series;
  const sized = series.points.filter(({ sizeBytes }) => sizeBytes > 0);
  const steady = sized.filter(({ seconds }, index) => {
    const around = [sized[index - 1], sized[index + 1]];
    return !around.every((other) => other && seconds > STALL_RATIO * other.seconds);
  });

  if (steady.length === 0) return { ...series, points: [] };
  const points = withPowersOfTwo(steady).map(({ sizeBytes, seconds }) => ({
    ...at(
      steady,
      steady.findIndex((point) => point.sizeBytes >= sizeBytes),
    ),
    sizeBytes,
    seconds,
  }));
  return { ...series, points };
}

/** The model sends nothing for an empty block of Alltoallv, so there a time of its own is multiplied. */
function emptyBlockOf({ pattern, ranks, points: [first] }: LayoutTimings): MeasuredCollective['ratios'] {
  const isTimed = pattern === 'Alltoallv' && first?.sizeBytes === 0;
  return isTimed ? [{ sizeBytes: 0, ratio: significant(first.seconds / ranks / EMPTY_BLOCK_SECONDS, 4) }] : [];
}

function ratioOf(point: LayoutPoint, modelled: ReadonlyMap<LayoutPoint, number>): number | undefined {
  const seconds = modelled.get(point);
  return seconds === undefined ? undefined : Math.min(MOST_RATIO, Math.max(1 / MOST_RATIO, point.seconds / seconds));
}

function measuredFrom(
  series: LayoutTimings,
  empty: MeasuredCollective['ratios'],
  simulated: ReadonlyMap<LayoutPoint, number>,
): MeasuredCollective[] {
  const hosts = hostCountOf(series);
  const ratios = series.points.flatMap((point) => {
    const ratio = ratioOf(point, simulated);
    return ratio === undefined ? [] : { sizeBytes: point.sizeBytes, ratio: significant(ratio, 4) };
  });
  return ratios.length > 0
    ? [
        {
          collective: collectiveOf(series.pattern),
          hosts,
          perHost: Math.ceil(series.ranks / hosts),
          ratios: [...empty, ...ratios],
        },
      ]
    : [];
}

function borrowed(measured: readonly MeasuredCollective[]): MeasuredCollective[] {
  const of = (name?: string): MeasuredCollective[] => measured.filter(({ collective }) => collective === name);
  return FORMS.flatMap(([collective = '', other]) =>
    of(collective).length > 0 ? [] : of(other).map((some) => ({ ...some, collective })),
  );
}

/** A collective's time is in proportion to its ratio, so the ratios say how far off each layout would be without its own. */
function unseenScoresOf(measured: readonly MeasuredCollective[]): Fitted['unseenScores'] {
  if (measured.length === 0) return null;
  const { hosts, perHost } = leastBy(measured, (some) => -some.hosts * some.perHost);
  const heldOut = measured
    .filter((some) => some.hosts === hosts && some.perHost === perHost)
    .flatMap(({ collective, ratios }) => {
      const smaller = measured.filter(
        (some) => some.collective === collective && some.perHost === perHost && some.hosts < hosts && some.hosts > 1,
      );
      if (smaller.length === 0) return [];
      const nearest = leastBy(smaller, (some) => -some.hosts).ratios;
      return ratios.flatMap(
        ({ sizeBytes, ratio }) => (nearest.find((some) => some.sizeBytes === sizeBytes)?.ratio ?? NaN) / ratio || [],
      );
    });
  return {
    upTo: `${hosts}x${perHost}`,
    rulesAlone: typicalOffBy(measured.flatMap(({ ratios }) => ratios.map(({ ratio }) => ratio))),
    heldOut: heldOut.length > 0 ? typicalOffBy(heldOut) : null,
  };
}
