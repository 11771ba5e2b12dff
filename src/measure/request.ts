// What the user asked to measure, checked and with its defaults filled in.
import { randomInt } from 'node:crypto';
import { badOption } from '../base/errors.js';
import { MAX_ITERATIONS, MAX_MESSAGE_BYTES, MAX_PLAN_BURSTS } from '../base/limits.js';
import { at, sortedUnique } from '../base/lists.js';
import { assertSize } from '../base/units.js';
import type { Warn } from '../base/progress.js';
import { isSized, SIZED_EXPERIMENTS, type Experiment } from '../base/experiments/table.js';
import type { SizeList } from '../base/experiments/timings.js';
import type { SizeRange } from './sizes.js';

const PRESETS = {
  full: { maxBytes: 64 * 2 ** 20, budgetSeconds: 30, iterations: 16, launches: 8, sizesPerOctave: 8 },
  quick: { maxBytes: 4 * 2 ** 20, budgetSeconds: 4, iterations: 8, launches: 4, sizesPerOctave: 6 },
};

const CLUSTER_BUDGET_FACTOR = 3;

export interface PlanChoices {
  minBytes?: number;
  maxBytes?: number;
  iterations?: number;
  budgetSeconds?: number;
  quick?: boolean;
  seed?: number;
  sizeList?: SizeList;
  /** Add sizes around the thresholds even to a list of sizes. */
  autoBreakpoints?: boolean;
  cluster?: boolean;
}

export interface PlanRequest extends SizeRange {
  iterations: number;
  iterationsGiven: boolean;
  budgetSeconds: number | null;
  launches: number;
  sizesPerOctave: number;
  seed: number;
  sizeList: SizeList | undefined;
  addsSizes: boolean;
  /** Is it part of a run on all the ranks, which has the collectives? */
  cluster: boolean;
  /** The pair's share of the budget. */
  share: number;
}

export function planRequest(choices: PlanChoices, warn: Warn): PlanRequest {
  const preset = choices.quick ? PRESETS.quick : PRESETS.full;
  const listed = choices.sizeList;
  const ordered = listed?.kind === 'experiments';
  const {
    minBytes = 0,
    maxBytes = listed && !choices.quick ? MAX_MESSAGE_BYTES : preset.maxBytes,
    iterations = ordered ? 1 : listed ? preset.launches : preset.iterations,
    budgetSeconds = ordered && !choices.quick
      ? null
      : preset.budgetSeconds * (choices.cluster ? CLUSTER_BUDGET_FACTOR : 1),
    seed = randomInt(2 ** 31),
  } = choices;

  assertSize('--min-size', minBytes);
  assertSize('--max-size', maxBytes);
  if (minBytes >= maxBytes) {
    const message = `The smallest size (${minBytes} B) is not below the largest (${maxBytes} B).`;
    throw badOption(message, 'A fit needs a range of sizes: lower --min-size or raise --max-size.');
  }
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > MAX_ITERATIONS) {
    throw badOption(`The number of runs is ${iterations}.`, `Give -n a whole number from 1 to ${MAX_ITERATIONS}.`);
  }
  if (budgetSeconds !== null && !(budgetSeconds > 0 && Number.isFinite(budgetSeconds))) {
    throw badOption(`The budget is ${budgetSeconds} s.`, 'Give --budget a time above 0, such as 30.');
  }
  if (!Number.isSafeInteger(seed) || seed < 0)
    throw badOption(`The seed is ${seed}.`, 'Give --seed a whole number from 0.');

  const sizeList = listed && withinRange(listed, { minBytes, maxBytes }, iterations, warn);
  const sizes = sizeList && sortedUnique(sizeList.entries.map(({ sizeBytes }) => sizeBytes));
  return {
    minBytes: sizes ? at(sizes, 0) : minBytes,
    maxBytes: sizes ? at(sizes, -1) : maxBytes,
    iterations,
    iterationsGiven: choices.iterations !== undefined,
    budgetSeconds,
    launches: preset.launches,
    sizesPerOctave: preset.sizesPerOctave,
    seed,
    sizeList,
    addsSizes: !listed || (!ordered && choices.autoBreakpoints === true),
    cluster: choices.cluster === true,
    share: 1,
  };
}

function withinRange(list: SizeList, { minBytes, maxBytes }: SizeRange, iterations: number, warn: Warn): SizeList {
  const sized = (experiment: Experiment | undefined): boolean => experiment === undefined || isSized(experiment);
  const entries = list.entries.filter(
    ({ experiment, sizeBytes }) => !sized(experiment) || (sizeBytes >= minBytes && sizeBytes <= maxBytes),
  );
  const range = `from ${minBytes} to ${maxBytes} B`;
  if (new Set(entries.filter(({ experiment }) => sized(experiment)).map(({ sizeBytes }) => sizeBytes)).size < 2) {
    throw badOption(
      `The size file has fewer than two sizes ${range}.`,
      'Add sizes, or widen --min-size and --max-size.',
    );
  }
  if (entries.length * iterations * SIZED_EXPERIMENTS.length > MAX_PLAN_BURSTS) {
    throw badOption(
      `The plan would exceed the limit of ${MAX_PLAN_BURSTS} bursts.`,
      'Shorten the size file, or lower -n.',
    );
  }
  if (entries.length < list.entries.length) {
    warn({
      code: 'sizes-left-out',
      message: `${list.entries.length - entries.length} lines of the size file are not ${range}, and are left out.`,
      remedy: 'To measure them, widen --min-size and --max-size.',
    });
  }
  return { ...list, entries };
}
