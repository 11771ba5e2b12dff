// The options that calibrate and fit share, and how they combine with a config file.
import { resolve } from 'node:path';
import { badOption } from '../../base/errors.js';
import { flagsOf } from '../../base/format.js';
import { MAX_TOPOLOGY_BYTES } from '../../base/limits.js';
import { assertSize } from '../../base/units.js';
import type { TaskOptions, Warn } from '../../base/progress.js';
import { parseBreakpoints } from '../../files/breakpoints-file.js';
import type { Config } from '../../files/foreign/config.js';
import { parseTopology, type Topology } from '../../files/foreign/topology.js';
import { assertPrefix } from '../../files/names.js';
import { readText } from '../../files/text.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { FitChoices } from '../../base/schema/manifest.js';
import { assertPlatformSize } from '../../platform/links/hardware.js';

export interface ModelOptions extends TaskOptions {
  /** An XML config of the old tool. The other options win over it. */
  configFile?: string;
  /** The start of the names of the run's files. */
  prefix?: string;
  /** Ignore a config's breakpoints file and, where a run can find its own, its thresholds. */
  autoBreakpoints?: boolean;
  /** `smpi/async-small-thresh`, in bytes. */
  eagerThreshold?: number;
  /** `smpi/send-is-detached-thresh`, in bytes. */
  detachedThreshold?: number;
  /** The size from which `MPI_Isend` waits for its receiver. Default: as found, or else that of `MPI_Send`. */
  isendThreshold?: number;
  /** Segment limits that replace the automatic ones. */
  breakpointsFile?: string;
  /** The route's nominal bytes a second. Default: estimated. */
  bandwidth?: number;
  /** The route's nominal latency in seconds. Default: estimated. */
  latency?: number;
  /** The quantile trimmed from each end. Default: 0.1. */
  outliers?: number;
  /** The hosts of the platform that is written, and the cores of each. Default: as measured. */
  nodes?: number;
  cores?: number;
  /** The hosts' speed: what a core sustains in operations that a program counts itself. Computing that is run keeps its time. */
  flops?: number;
  /** Slurm's `topology.conf` or `topology.yaml`, or the output of `scontrol show topology`, which gives the switches of a run on all the ranks. Default: as measured. */
  topology?: string;
  /** Use the classic platform, and compile nothing. */
  xml?: boolean;
  /** Write the HTML report. Default: true. */
  report?: boolean;
  /** Check the settings with `smpirun`, if it is installed. Default: true. */
  validate?: boolean;
  /** Replace measurements, and files that smpitune did not write or that were edited. */
  force?: boolean;
}

export interface ConfigFile {
  values: Config;
  /** The path of a file that the config names. */
  locate(name: string): string;
}

export const NO_CONFIG: ConfigFile = { values: {}, locate: (name) => name };

export function checkModelOptions(options: ModelOptions): void {
  const { prefix, eagerThreshold, detachedThreshold, outliers } = options;
  if (prefix !== undefined) assertPrefix(prefix);
  if (eagerThreshold !== undefined) assertSize('--eager-threshold', eagerThreshold);
  if (detachedThreshold !== undefined) assertSize('--detached-threshold', detachedThreshold);
  if (options.isendThreshold !== undefined) assertSize('--isend-threshold', options.isendThreshold);
  assertOrdered({ asyncSmall: eagerThreshold ?? 0, sendIsDetached: detachedThreshold ?? null });
  checkRouteOptions(options);
  assertPlatformSize(options);
  checkFlops(options);
  if (outliers !== undefined && !(outliers >= 0 && outliers < 0.5)) {
    throw badOption(`--outliers is ${outliers}.`, 'Give the quantile to trim from each end, from 0 to below 0.5.');
  }
}

export function checkFlops({ flops }: Pick<ModelOptions, 'flops'>): void {
  if (flops === undefined || (flops >= 1e6 && flops <= 1e18)) return;
  throw badOption(`--flops is ${flops} flop/s.`, 'Give what one core sustains, with its unit, such as 43Gf.');
}

export function checkRouteOptions({ bandwidth, latency }: Pick<ModelOptions, 'bandwidth' | 'latency'>): void {
  if (bandwidth !== undefined && !(bandwidth >= 1 && bandwidth <= 1e18)) {
    throw badOption(
      `The bandwidth is ${bandwidth} B/s.`,
      'Give --bandwidth the rate of a real link, such as 10Gbps or 1.25e9.',
    );
  }
  if (latency !== undefined && !(latency >= 1e-12 && latency <= 1e3)) {
    throw badOption(`The latency is ${latency} s.`, 'Give --latency a time above 0, such as 24us or 2.4e-5.');
  }
}

/** SimGrid aborts if the first threshold exceeds the second. */
export function assertOrdered({ asyncSmall, sendIsDetached }: Thresholds): void {
  if ((asyncSmall ?? Infinity) <= (sendIsDetached ?? Infinity)) return;
  throw badOption(
    `The thresholds are in the wrong order: the eager one (${asyncSmall ?? 'none'}) exceeds the detached one (${sendIsDetached ?? 'none'}).`,
    'Give both, with --eager-threshold at most --detached-threshold.',
  );
}

export async function loadConfig(path: string | undefined, warn: Warn): Promise<ConfigFile> {
  if (path === undefined) return NO_CONFIG;
  const { findBesideConfig, parseConfig } = await import('../../files/foreign/config.js');
  return { values: parseConfig(readText(path), warn), locate: (name) => findBesideConfig(path, name) };
}

/** `isCluster` says whether the run has the hosts that the file is to place. */
export async function loadTopology({ topology }: ModelOptions, isCluster: boolean): Promise<Topology | undefined> {
  if (topology === undefined) return undefined;
  if (!isCluster)
    throw badOption(
      '--topology places the hosts of a run on all the ranks.',
      'Calibrate with --cluster, or leave it out.',
    );
  return parseTopology(readText(topology, MAX_TOPOLOGY_BYTES));
}

/** The options, with the config's choices for the fit where none was given. */
export function withConfig<T extends ModelOptions>(options: T, config: ConfigFile): T {
  const { values } = config;
  const limits = options.autoBreakpoints ? undefined : values.breakpoints_file;
  return {
    ...options,
    outliers: options.outliers ?? values.outliers_threshold,
    bandwidth: options.bandwidth ?? values.expected_bandwidth,
    latency: options.latency ?? values.expected_latency,
    breakpointsFile: options.breakpointsFile ?? (limits === undefined ? undefined : config.locate(limits)),
  };
}

/** The options first, then what the run was first fitted with. */
export function fitChoices(options: ModelOptions, recorded: FitChoices, warn: Warn): FitChoices {
  const { breakpointsFile } = options;
  const earlierLimits = options.autoBreakpoints ? undefined : recorded.limits;
  const choices = {
    outliers: options.outliers ?? recorded.outliers,
    bandwidth: options.bandwidth ?? recorded.bandwidth,
    latency: options.latency ?? recorded.latency,
    nodes: options.nodes ?? recorded.nodes,
    cores: options.cores ?? recorded.cores,
    flops: options.flops ?? recorded.flops,
    limits: breakpointsFile === undefined ? earlierLimits : parseBreakpoints(readText(breakpointsFile), warn),
  };
  checkModelOptions(choices);
  return choices;
}

/** The flags with which a later fit, from any folder, makes the same choices. */
export function fitFlags(options: ModelOptions & { saturation?: string; sameHost?: string }): string[] {
  const whole = (path: string | undefined): string | undefined => path && resolve(path);
  return flagsOf({
    '-f': whole(options.configFile),
    '--auto-breakpoints': options.autoBreakpoints,
    '--eager-threshold': options.eagerThreshold,
    '--detached-threshold': options.detachedThreshold,
    '--isend-threshold': options.isendThreshold,
    '--breakpoints': whole(options.breakpointsFile),
    '--bandwidth': options.bandwidth,
    '--latency': options.latency,
    '--outliers': options.outliers,
    '--nodes': options.nodes,
    '--cores': options.cores,
    '--flops': options.flops,
    '--topology': whole(options.topology),
    '--saturation': whole(options.saturation),
    '--same-host': whole(options.sameHost),
  });
}
