// From a run's timings to its result. Touches no file.
import { median } from 'simple-statistics';
import { formatPercent } from '../../base/format.js';
import { MIN_CPU_SHARE } from '../../base/limits.js';
import { VERSION } from '../../base/package.js';
import { areOneHost } from '../../base/layout.js';
import type { Reporter, Warn } from '../../base/progress.js';
import { finiteThresholds, THRESHOLD_KEYS, type CallThresholds, type FiniteThresholds } from '../../base/protocols.js';
import { isFinished, launchCountOf, launchStartsOf } from '../../base/manifest.js';
import type { Log } from '../../base/schema/layouts.js';
import type { LoadTest } from '../../files/foreign/load-test.js';
import { levelsIn, type Topology } from '../../files/foreign/topology.js';
import type { Run } from '../../files/run.js';
import type { StoredTable } from '../../files/stored-logs.js';
import { layoutTimingsIn } from '../../fit/layouts.js';
import { withLoad } from '../../fit/load.js';
import { fitModel } from '../../fit/model.js';
import { DEFAULT_OUTLIERS } from '../../fit/summary.js';
import { CostModel } from '../../measure/cost.js';
import type { Model } from '../../base/schema/model.js';
import type { CalibrationResult, SameHost } from '../../base/schema/result.js';
import type { FitChoices, Manifest } from '../../base/schema/manifest.js';
import { concernsThreshold } from '../../measure/search/warnings.js';
import { chooseRoute } from '../../platform/links/nominal.js';
import { tune } from './tune.js';

export interface FitJob extends CallThresholds {
  run: Run;
  choices: FitChoices;
  /** Where the timings are, if that is not the folder that is written. */
  source?: string;
  /** Those that the fit was given. */
  flags?: string[];
  load?: LoadTest;
  /** In place of the switches that the run found. */
  topology?: Topology;
  /** In place of the run's own. */
  sameHost?: SameHost;
  /** The run is a benchmark's ping-pong. It has no manifest, so the next three say what is assumed. */
  isTable?: true;
  isGuessed?: boolean;
  isOneHost?: boolean;
  mpiVersion?: string | null;
  logs?: Log[];
  /** What is stored with them, where the run is a table. */
  table?: StoredTable;
}

export const SAME_HOST_LABEL = 'Within a host';

const THRESHOLD_FLAGS = { asyncSmall: '--eager-threshold', sendIsDetached: '--detached-threshold' };

/** The validation in the result is the formula's, and `publish` says what is uncalibrated. `folder` is where its files will be. */
export function analyse(job: FitJob, folder: string, reporter: Reporter): CalibrationResult {
  reporter.stage('Fitting');
  const { run, choices, load } = job;
  const { manifest, prefix } = run;
  const search = manifest?.search ?? null;
  const thresholds = finiteThresholds({ ...job, search });
  const given = THRESHOLD_KEYS.filter(
    (key) => job.thresholds[key] !== manifest?.found?.[key] || job.flags?.includes(THRESHOLD_FLAGS[key]),
  );
  const own = modelOf(withTopology(run, job.topology), thresholds, choices, (warning) => {
    if (!given.some((key) => concernsThreshold(warning, key))) reporter.warn(warning);
  });
  const loaded = load ? withLoad(own, load.hosts, load.timings, (message) => reporter.notice(message)) : own;
  const model = { ...loaded, layouts: layoutTimingsIn(logsOf(job)) };
  const hosts = manifest?.hosts ?? (job.isOneHost ? ['one host', 'one host'] : []);
  const mpiVersion = manifest?.mpiVersion ?? job.mpiVersion ?? null;
  const sameHost = job.sameHost ?? sameHostOf(run, choices, reporter.within(SAME_HOST_LABEL));
  const route = chooseRoute(model, choices, reporter.warn);
  const isOneHost = areOneHost(hosts);
  const { nodes, cores, flops } = choices;
  const { launcher, mpicc, probeDir } = manifest?.launch ?? {};
  const { validation, ...tuning } = tune(
    { model, thresholds, route, sameHost: sameHost?.model, isOneHost, mpiVersion, nodes, cores, flops },
    reporter.warn,
  );
  return {
    format: 1,
    version: VERSION,
    folder,
    prefix,
    fitted: { source: job.source ?? null, flags: job.flags ?? [] },
    thresholds: job.thresholds,
    isendThresholds: job.isendThresholds ?? null,
    route,
    ...tuning,
    crowd: null,
    collectives: [],
    measuredCollectives: [],
    unseenScores: null,
    uncalibrated: [],
    simulateOn: 'xml',
    warnings: reporter.warnings,
    hosts,
    mpiVersion,
    command: manifest?.command ?? null,
    tools: { ...(launcher && { launcher }), ...(mpicc && { mpicc }), ...(probeDir && { probeDir }) },
    seed: manifest?.plan.seed ?? null,
    measuredAt: manifest?.measuredAt ?? null,
    search,
    model,
    sameHost,
    validation,
  };
}

/** The run's own timings on whole hosts, and those of benchmarks. */
export function logsOf({ run, logs = [] }: FitJob): Log[] {
  const tables = run.manifest?.wholeHosts?.tables;
  return tables ? [{ name: run.prefix, checksum: '', tables, leftOut: [] }, ...logs] : logs;
}

function withTopology(run: Run, topology: Topology | undefined): Run {
  const { manifest } = run;
  if (!topology || !manifest?.layout) return run;
  const layout = { ...manifest.layout, levels: levelsIn(topology, manifest.layout.names), isTreeGiven: true };
  return { ...run, manifest: { ...manifest, layout } };
}

export function modelOf(
  { manifest, timings }: Run,
  thresholds: FiniteThresholds,
  { outliers, limits }: FitChoices,
  warn: Warn,
): Model {
  if (manifest) warnAboutRun(manifest, warn);
  const cost = manifest && new CostModel(manifest.plan.pilot, thresholds);
  const input = {
    timings,
    thresholds,
    outliers: outliers ?? DEFAULT_OUTLIERS,
    limits,
    heldOut: manifest?.plan.heldOut ?? [],
    launchStarts: launchStartsOf(manifest),
    layout: manifest?.pairing === 'far' ? manifest.layout : undefined,
  };
  return fitModel({ ...input, holdOf: (name, size) => cost?.hold(name, size) ?? 0 }, warn);
}

function sameHostOf({ sameHost: run }: Run, { outliers }: FitChoices, { warn }: Reporter): SameHost | null {
  if (!run?.manifest) return null;
  const { thresholds, isendThresholds, search, hosts, roundsDone } = run.manifest;
  if (roundsDone > 0)
    return {
      thresholds,
      isendThresholds,
      search,
      hosts,
      model: modelOf(run, finiteThresholds(run.manifest), { outliers }, warn),
    };
  warnAboutRun(run.manifest, warn);
  return null;
}

function warnAboutRun(manifest: Manifest, warn: Warn): void {
  manifest.warnings.forEach(warn);
  if (!isFinished(manifest)) {
    warn({
      code: 'partial-run',
      message: `The run is partial: ${manifest.roundsDone} of its ${launchCountOf(manifest)} launches finished.`,
      remedy: 'Finish it: give calibrate --resume, and its folder with -d.',
    });
  }
  const share = manifest.launches.length > 0 ? median(manifest.launches.map(({ cpuShare }) => cpuShare)) : 1;
  if (share < MIN_CPU_SHARE) {
    warn({
      code: 'oversubscribed',
      message: `A host is oversubscribed: a rank got only ${formatPercent(share)} of a core, so the timings include waiting.`,
      remedy: 'Give each rank a core of its own, and stop other work on the hosts.',
    });
  }
}
