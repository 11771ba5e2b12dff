// From how far each algorithm is off at each measured size, to a collective's choice. Departing from the MPI's default takes
// evidence, since the timings are noisy and several algorithms take alike.
import { sum } from 'simple-statistics';
import { at, leastBy, sortedUnique } from '../../base/lists.js';
import type { Point } from '../../base/schema/model.js';
import type { CollectiveChoice } from '../../base/schema/result.js';
import { algorithmAt, joined, type Team } from '../../platform/compiled/algorithms.js';
import { onOneLevel } from '../../platform/compiled/catalogue.js';
import type { Range } from '../../platform/compiled/defaults.js';

/** It has an error for each size. */
export interface Trial extends Team {
  sizes: number[];
  defaults: Range[];
  defaultErrors: number[];
  /** Of the algorithms that were tried. */
  errors: Map<string, number[]>;
}

/** What a change of algorithm between two sizes must gain, and what each size that leaves the default must. */
const MARGIN = { change: 0.15, size: 0.05 };

/** Fewer timings, or those on one number of ranks, do not show that a site has set an algorithm for every number. */
const MIN_FOR_ALWAYS = { timings: 3, scales: 2 };

/** What the largest measured size shows holds up to this much more. */
const REACH_FACTOR = 4;

/** As a logarithm. A stall only ever lengthens a timing, so one that differs between launches may be that much too long. */
export function errorBeyondNoise(simulated: number, { seconds, noise }: Point): number {
  const error = Math.log(simulated / seconds);
  return error > 0 ? error : Math.max(0, -error - (noise ?? 0));
}

/** Could any algorithm, however close, make up for its margins? */
export function isBeatable({ defaultErrors }: Trial): boolean {
  return bestPath(defaultErrors, new Map([['ideal', defaultErrors.map(() => 0)]])).names.some(Boolean);
}

export function judge(collective: string, trials: readonly Trial[]): CollectiveChoice {
  const paths = trials.map(({ defaultErrors, errors }) => bestPath(defaultErrors, errors));
  const departs = paths.some(({ names }) => names.some(Boolean));
  const always = departs ? forAll(trials, sum(paths.map(({ cost }) => cost))) : null;
  return {
    collective,
    always,
    teams: trials.map((trial, index) => {
      const own = always && (trial.isGrouped ? always : onOneLevel(always));
      return {
        ranks: trial.ranks,
        isGrouped: trial.isGrouped,
        ranges: own ? [{ fromBytes: 0, algorithm: own, isDefault: false }] : rangesOf(trial, at(paths, index).names),
      };
    }),
  };
}

/** The one algorithm that explains every team at no more than that cost. It may be untried where the default fails. */
function forAll(trials: readonly Trial[], toBeat: number): string | null {
  const names = [...new Set(trials.flatMap(({ errors }) => [...errors.keys()]))];
  const costOn = (trial: Trial, name: string): number => {
    const own = trial.errors.get(trial.isGrouped ? name : onOneLevel(name));
    return own ? sum(own) : isBeatable(trial) ? bestPath(trial.defaultErrors, trial.errors).cost : Infinity;
  };
  const costOf = (name: string): number => trials.reduce((cost, trial) => cost + costOn(trial, name), MARGIN.change);
  const best = leastBy(names, costOf);

  const isShown =
    trials.length >= MIN_FOR_ALWAYS.scales && sum(trials.map(({ sizes }) => sizes.length)) >= MIN_FOR_ALWAYS.timings;
  return isShown && costOf(best) <= toBeat ? best : null;
}

interface Path {
  cost: number;
  /** For each size. Empty for the default. */
  names: string[];
}

/** The cheapest algorithm for each size in turn, by dynamic programming. */
function bestPath(defaultErrors: readonly number[], errors: ReadonlyMap<string, number[]>): Path {
  let paths: Path[] = [{ cost: 0, names: [] }];
  defaultErrors.forEach((defaultError, size) => {
    paths = ['', ...errors.keys()].map((name) => {
      const costAfter = ({ cost, names }: Path): number => cost + ((names.at(-1) ?? '') === name ? 0 : MARGIN.change);
      const before = leastBy(paths, costAfter);
      const error = name ? at(errors.get(name) ?? [], size) + MARGIN.size : defaultError;
      return { cost: costAfter(before) + error, names: [...before.names, name] };
    });
  });
  return leastBy(paths, ({ cost }) => cost);
}

/** MPIs switch at powers of two, so a limit is the one that lies midway between two measured sizes. */
function rangesOf({ sizes, defaults }: Trial, names: readonly string[]): CollectiveChoice['teams'][number]['ranges'] {
  const between = (low: number, high: number): number => 2 ** Math.ceil(Math.log2(low * high) / 2);
  const measured: Range[] = [
    ...sizes.map((size, index) => ({
      fromBytes: index === 0 ? 0 : between(at(sizes, index - 1), size),
      algorithm: at(names, index),
    })),
    ...(at(sizes, -1) > 0 ? [{ fromBytes: REACH_FACTOR * at(sizes, -1), algorithm: '' }] : []),
  ];
  return joined(
    sortedUnique([...defaults, ...measured].map(({ fromBytes }) => fromBytes)).map((fromBytes) => {
      const own = algorithmAt(defaults, fromBytes);
      const algorithm = algorithmAt(measured, fromBytes) || own;
      return { fromBytes, algorithm, isDefault: algorithm === own };
    }),
  );
}
