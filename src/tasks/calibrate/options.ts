// What a user can ask of calibrate, and how a config file fills in the rest.
import { flagsOf } from '../../base/format.js';
import type { LaunchOptions } from '../../mpi/launch/options.js';
import { withConfig, type ConfigFile, type ModelOptions } from '../shared/model-options.js';

export interface CalibrateOptions extends LaunchOptions, ModelOptions {
  /** The run's folder. Default: a new one, named after the time. */
  dir?: string;
  /** Inclusive. Default: 0. */
  minBytes?: number;
  /** Inclusive. Default: 64 MiB, or 4 MiB if quick. */
  maxBytes?: number;
  /** How many bursts of 10 calls each size gets. */
  iterations?: number;
  /** One size a line, or one `Op,size` a line. */
  sizeFile?: string;
  /** The time for measuring. Default: 30, or 4 if quick. */
  budgetSeconds?: number;
  quick?: boolean;
  /** Use every rank: also measure a pair within a host, and all the hosts at once. Triples the default budget. */
  cluster?: boolean;
  /** Decides the sizes and their order. Default: random. */
  seed?: number;
  /** Finish the run in `dir`, with its recorded plan. */
  resume?: boolean;
}

/** The options, with the config's values for those that were not given. */
export function mergeConfig(options: CalibrateOptions, config: ConfigFile): CalibrateOptions {
  const { values } = config;
  const thresholds = options.autoBreakpoints ? {} : values;
  const sizeFile = options.resume ? undefined : values.sizeFile;
  return {
    ...withConfig(options, config),
    dir: options.dir ?? values.dirname,
    prefix: options.prefix ?? values.prefix,
    eagerThreshold: options.eagerThreshold ?? thresholds.eager_threshold,
    detachedThreshold: options.detachedThreshold ?? thresholds.detached_threshold,
    minBytes: options.minBytes ?? values.minSize,
    maxBytes: options.maxBytes ?? values.maxSize,
    iterations: options.iterations ?? values.iterations,
    sizeFile: options.sizeFile ?? (sizeFile === undefined ? undefined : config.locate(sizeFile)),
  };
}

/** The flags that would ask for the same plan with no config. */
export function planFlags(options: CalibrateOptions, seed: number): string[] {
  return flagsOf({
    '--auto-breakpoints': options.autoBreakpoints,
    '--cluster': options.cluster,
    '--topology': options.topology,
    '--quick': options.quick,
    '-m': options.minBytes,
    '-M': options.maxBytes,
    '-n': options.iterations,
    '-s': options.sizeFile,
    '--budget': options.budgetSeconds,
    '--seed': seed,
  });
}
