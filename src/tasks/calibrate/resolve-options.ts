// Turns calibrate's options and config into one checked value, of which each later step gets its part. Launches nothing.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { badOption, SmpituneError } from '../../base/errors.js';
import type { Warn } from '../../base/progress.js';
import type { Thresholds } from '../../base/schema/common.js';
import { DerivedFiles } from '../../files/derived.js';
import type { Topology } from '../../files/foreign/topology.js';
import { FolderLock } from '../../files/lock.js';
import { DEFAULT_PREFIX, SUFFIXES } from '../../files/names.js';
import { chooseStem, parseManifest } from '../../files/run.js';
import { RunWriter } from '../../files/run-writer.js';
import { parseSizeFile } from '../../files/size-file.js';
import { isFolder, listFolder } from '../../files/source.js';
import { readText } from '../../files/text.js';
import type { LaunchOptions } from '../../mpi/launch/options.js';
import { planRequest, type PlanRequest } from '../../measure/request.js';
import type { FitChoices, Manifest } from '../../base/schema/manifest.js';
import { DEFAULT_SEARCH_BYTES } from '../../measure/search/inquiry.js';
import { mergeConfig, planFlags, type CalibrateOptions } from './options.js';
import { checkModelOptions, fitChoices, loadConfig, loadTopology } from '../shared/model-options.js';
import { planOutputs, type Outputs } from '../shared/publish.js';

export interface Calibration {
  dir: string;
  prefix: string;
  /** For the run itself, and for any pair within a host. */
  writers: [RunWriter, RunWriter];
  /** Whether an earlier run in the folder is replaced. */
  replaces: boolean;
  launch: LaunchOptions;
  given: GivenThresholds;
  /** A new run, or the manifests of one to resume. */
  work: NewRun | { recorded: Manifest[] };
  choices: FitChoices;
  topology: Topology | undefined;
  outputs: Outputs;
}

export type GivenThresholds = Partial<Record<keyof Thresholds | 'isend', number>>;

export interface NewRun {
  request: PlanRequest;
  flags: string[];
  searchBytes: number;
}

/** With a `lock`, the folder is taken before anything in it is looked at. */
export async function resolveCalibration(raw: CalibrateOptions, warn: Warn, lock?: FolderLock): Promise<Calibration> {
  checkModelOptions(raw);
  const options = mergeConfig(raw, await loadConfig(raw.configFile, warn));
  checkModelOptions(options);
  const { dir, prefix } = options.resume ? findResumable(options) : runPlace(options);
  await lock?.take(dir, prefix, '-d');
  const writer = new RunWriter(dir, prefix);
  const writers: Calibration['writers'] = [writer, new RunWriter(join(dir, prefix + SUFFIXES.sameHost), prefix)];
  if (!options.resume && !options.force) for (const some of writers) some.assertNoRun();
  const recorded = options.resume ? await readManifests(writers, options) : undefined;
  const { launcher, launcherArgs, mpicc, probeDir, timeoutSeconds, relaunch } = options;
  return {
    dir,
    prefix,
    writers,
    replaces: options.force === true,
    launch: { launcher, launcherArgs, mpicc, probeDir, timeoutSeconds, relaunch },
    given: {
      asyncSmall: options.eagerThreshold,
      sendIsDetached: options.detachedThreshold,
      isend: options.isendThreshold,
    },
    choices: fitChoices(options, recorded?.[0]?.fit ?? {}, warn),
    topology: await loadTopology(options, recorded ? recorded[0]?.layout !== undefined : options.cluster === true),
    outputs: planOutputs(new DerivedFiles(dir, prefix), options, '-d'),
    work: recorded ? { recorded } : newRun(options, warn),
  };
}

async function readManifests(
  [writer, within]: Calibration['writers'],
  { cluster }: CalibrateOptions,
): Promise<Manifest[]> {
  const manifest = await parseManifest(readText(writer.manifestPath));
  if (cluster && !manifest.layout)
    throw badOption('The run was started without --cluster.', 'Resume it without that, or start a new run.');
  return manifest.pairing === 'far' && existsSync(within.manifestPath)
    ? [manifest, await parseManifest(readText(within.manifestPath))]
    : [manifest];
}

function newRun(options: CalibrateOptions, warn: Warn): NewRun {
  const sizeList = options.sizeFile === undefined ? undefined : parseSizeFile(readText(options.sizeFile), warn);
  const request = planRequest({ ...options, sizeList }, warn);
  const searchBytes = Math.max(DEFAULT_SEARCH_BYTES, options.maxBytes ?? 0);
  return { request, flags: planFlags(options, request.seed), searchBytes };
}

type Place = Pick<Calibration, 'dir' | 'prefix'>;

function runPlace({ dir = newFolderName(), prefix = DEFAULT_PREFIX }: Partial<Place>): Place {
  return { dir, prefix };
}

function findResumable({ dir, prefix }: Partial<Place>): Place {
  if (dir === undefined) throw badOption('--resume needs the folder of the run.', 'Name it with -d.');
  const prefixes = (isFolder(dir) ? listFolder(dir) : [])
    .filter((name) => name.endsWith(SUFFIXES.manifest))
    .map((name) => basename(name, SUFFIXES.manifest));
  if (prefixes.length === 0) {
    throw new SmpituneError(
      'input',
      'nothing-to-resume',
      `${dir} holds no run that calibrate started.`,
      'Start one without --resume.',
    );
  }
  return { dir, prefix: chooseStem(dir, prefixes, prefix) };
}

function newFolderName(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000);
  const base = `calibration-${local.toISOString().slice(0, 19).replace('T', '-').replaceAll(':', '')}`;
  let name = base;
  for (let copy = 2; existsSync(name); copy++) name = `${base}-${copy}`;
  return name;
}
