// Chooses, for each collective, the selector with which SimGrid comes closest to the measurements.
import { sum } from 'simple-statistics';
import { groupBy } from '../base/lists.js';
import { floodsSimgrid, PATTERNS, patternsIn, type PatternName } from '../experiments/table.js';
import type { Model, PatternPoint } from '../schema/model.js';
import { selectorSetting, type Settings } from '../settings/syntax.js';
import { typicalOffBy } from './pattern-score.js';
import { PatternReplay, type ReplayPoint } from './replay.js';
import { inParallel } from './simulate.js';
import { canSimulate } from './stages.js';

/** Each picks an algorithm by size and rank count, as the MPI that matches it does. */
const SELECTORS = { default: /SMPI/, ompi: /Open MPI/, mpich: /MPICH/, mvapich2: /MVAPICH/, impi: /Intel/ };

/** In SimGrid 3.32, every selector of Alltoall but one aborts on three ranks. These algorithms run on any number. */
const PLAIN_ALGORITHMS: Partial<Record<PatternName, string[]>> = { Alltoall: ['basic_linear', 'ring'] };

/** One algorithm serves all sizes, so it is judged only on more than this many. */
const MIN_PLAIN_SIZES = 2;

/** For the rank counts that were not measured, the MPI's namesake is the best guess and a plain algorithm the worst. */
const MARGINS = { namesake: 0.04, selector: 0, plain: -0.02 };

/** Ranks on each host. Algorithms abort on odd counts, on several ranks a host, and on hosts that differ. */
const LAYOUTS = [[1, 1, 1], [1, 1], [2, 2, 1], [4], [3, 3, 3, 3], Array<number>(17).fill(1), Array<number>(16).fill(2)];
const CHECKED_SIZES = [8, 1000, 40_000, 600_000];
const MAX_CHECKED_BYTES = 2 ** 24;

/** Runs a replay with these selectors, until it ends or SimGrid aborts. Without a layout, on the measured ranks. */
export type Trial = (selectors: Settings, replay: PatternReplay, layout?: number[]) => Promise<void>;

/** A collective for which no selector runs everywhere is left out. */
export async function chooseSelectors(model: Model, mpiVersion: string, trial: Trial): Promise<Settings> {
  const collectives = patternsIn('collectives').filter((name) =>
    model.patterns[name]?.every((point) => canSimulate(name, point)),
  );
  const candidates = [
    ...Object.entries(SELECTORS).map(([selector, namesake]) => ({
      selector,
      names: collectives.filter(
        (name) => selector !== 'default' || !floodsSimgrid(name, model.patterns[name]?.[0]?.scale),
      ),
      margin: namesake.test(mpiVersion) ? MARGINS.namesake : MARGINS.selector,
    })),
    ...collectives.flatMap((name) =>
      (PLAIN_ALGORITHMS[name] ?? [])
        .filter(() => (model.patterns[name]?.length ?? 0) > MIN_PLAIN_SIZES)
        .map((selector) => ({ selector, names: [name], margin: MARGINS.plain })),
    ),
  ];
  const tried = await inParallel(candidates, async ({ selector, names, margin }) =>
    (await errorsWith(selector, names, model, trial)).map(({ name, off }) => ({ name, selector, off: off - margin })),
  );
  const ranked = groupBy(
    tried.flat().sort((a, b) => a.off - b.off),
    ({ name }) => name,
  );

  // One collective calls others, so the winners are checked together, until none aborts.
  for (;;) {
    const winners = collectives.flatMap((name) => ranked.get(name)?.[0] ?? []);
    const selectors = Object.fromEntries(winners.map(({ name, selector }) => [selectorSetting(name), selector]));
    const aborted = await firstToAbort(
      selectors,
      winners.map(({ name }) => name),
      trial,
    );
    if (!aborted) return selectors;
    ranked.get(aborted)?.shift();
  }
}

/** For each collective that ran with this selector. After an abort, those that follow get another launch. */
async function errorsWith(
  selector: string,
  names: PatternName[],
  model: Model,
  trial: Trial,
): Promise<{ name: PatternName; off: number }[]> {
  if (names.length === 0) return [];
  const measured = (name: PatternName): PatternPoint[] => model.patterns[name] ?? [];
  const replay = new PatternReplay(Object.fromEntries(names.map((name) => [name, measured(name)])));
  await trial(Object.fromEntries(names.map((name) => [selectorSetting(name), selector])), replay);
  const end = replay.unfinished ? names.indexOf(replay.unfinished) : names.length;
  const errors = names.slice(0, end).map((name) => ({
    name,
    off: typicalOffBy(measured(name).map((point) => (replay.predict(name, point) ?? NaN) / point.seconds)),
  }));
  return [...errors, ...(await errorsWith(selector, names.slice(end + 1), model, trial))];
}

async function firstToAbort(selectors: Settings, names: PatternName[], trial: Trial): Promise<PatternName | undefined> {
  let found = names.length === 0;
  const aborted = await inParallel(LAYOUTS, async (layout) => {
    const replay = new PatternReplay(Object.fromEntries(names.map((name) => [name, checkedPoints(name, layout)])));
    if (found) return undefined;
    await trial(selectors, replay, layout);
    found ||= replay.unfinished !== undefined;
    return replay.unfinished;
  });
  return aborted.find(Boolean);
}

function checkedPoints(name: PatternName, layout: number[]): ReplayPoint[] {
  const ranks = sum(layout);
  const fits = (size: number): boolean => size * ranks * PATTERNS[name].slots(ranks) <= MAX_CHECKED_BYTES;
  const sizes = PATTERNS[name].sizes?.length === 1 ? [0] : CHECKED_SIZES.filter(fits);
  return sizes.map((sizeBytes) => ({ sizeBytes, scale: ranks }));
}
