import type { Warn } from '../../core/progress.js';
import { parseSizeFile } from '../../files/size-file.js';
import { readText } from '../../files/text.js';
import type { LaunchOptions } from '../../launch/options.js';
import { planRequest, type PlanRequest } from '../../measure/request.js';
import { assertOrdered, type ConfigFile, type ModelOptions } from './model-options.js';

export interface CalibrateOptions extends LaunchOptions, ModelOptions {
  /** The run's folder. Default: a new one, named after the time. */
  dir?: string;
  /** Inclusive. Default: 1. */
  minBytes?: number;
  /** Inclusive. Default: 64 MiB, or 4 MiB if quick. */
  maxBytes?: number;
  /** How many bursts of 10 calls each size gets. */
  iterations?: number;
  /** One size a line, or one `Op,size` a line. */
  sizeFile?: string;
  /** The time for measuring. Default: 30, or 5 if quick. */
  budgetSeconds?: number;
  quick?: boolean;
  /** Decides the sizes and their order. Default: random. */
  seed?: number;
  /** Finish the run in `dir`, with its recorded plan. */
  resume?: boolean;
}

export interface GivenThresholds {
  asyncSmall: number | undefined;
  sendIsDetached: number | undefined;
}

export function givenThresholds(options: CalibrateOptions, config: ConfigFile): GivenThresholds {
  const values = options.autoBreakpoints ? {} : config.values;
  const asyncSmall = options.eagerThreshold ?? values.eager_threshold;
  const sendIsDetached = options.detachedThreshold ?? values.detached_threshold;
  assertOrdered({ asyncSmall: asyncSmall ?? 0, sendIsDetached: sendIsDetached ?? null });
  return { asyncSmall, sendIsDetached };
}

/** Also gives the flags that would ask for the same plan with no config. */
export function requestedPlan(
  options: CalibrateOptions,
  config: ConfigFile,
  warn: Warn,
): { request: PlanRequest; flags: string[] } {
  const { values } = config;
  const sizeFile = options.sizeFile ?? (values.sizeFile === undefined ? undefined : config.locate(values.sizeFile));
  const choices = {
    ...options,
    minBytes: options.minBytes ?? values.minSize,
    maxBytes: options.maxBytes ?? values.maxSize,
    iterations: options.iterations ?? values.iterations,
    sizeList: sizeFile === undefined ? undefined : parseSizeFile(readText(sizeFile), warn),
  };
  const request = planRequest(choices, warn);
  const valued = {
    '-m': choices.minBytes,
    '-M': choices.maxBytes,
    '-n': choices.iterations,
    '-s': sizeFile,
    '--budget': options.budgetSeconds,
    '--seed': request.seed,
  };
  const flags = [
    ...(options.autoBreakpoints ? ['--auto-breakpoints'] : []),
    ...(options.quick ? ['--quick'] : []),
    ...Object.entries(valued).flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)])),
  ];
  return { request, flags };
}
