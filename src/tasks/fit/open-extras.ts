// Measurements from elsewhere that a fit can take in.
import { badFile, badOption, SmpituneError } from '../../base/errors.js';
import type { Timing } from '../../base/experiments/timings.js';
import { countHosts } from '../../base/layout.js';
import { MAX_TIMINGS_BYTES } from '../../base/limits.js';
import type { Reporter } from '../../base/progress.js';
import { finiteThresholds, thresholdsOf } from '../../base/protocols.js';
import type { MpiName } from '../../base/schema/layouts.js';
import { readLoadTest, type LoadTest } from '../../files/foreign/load-test.js';
import type { Run } from '../../files/run.js';
import { holdsRun, openSource } from '../../files/source.js';
import type { SameHost } from '../../base/schema/result.js';
import { readText } from '../../files/text.js';
import { modelOf, SAME_HOST_LABEL, type FitJob } from '../shared/analyse.js';
import { loadResult } from '../shared/load-result.js';
import { isAmong, type LogsOn } from '../shared/open-logs.js';
import { pingPongIn } from '../shared/open-run.js';
import { guessedThreshold } from '../shared/open-table.js';

export async function openLoadTest(path: string, { manifest }: Run, reporter: Reporter): Promise<LoadTest> {
  if (manifest?.layout) throw badOption('The run has its own saturation, from --cluster.', 'Leave out --saturation.');
  return readLoadTest(await openSource(path), reporter.warn);
}

/** Any run whose result can be loaded, or of one on all the ranks its pair within a host. A table gets the thresholds of `job`, unless those are a guess. */
export async function openSameHost(
  path: string,
  job: FitJob,
  { mpi, on }: { mpi?: MpiName; on?: LogsOn[] },
  reporter: Reporter,
): Promise<SameHost> {
  const file = holdsRun(path) ? undefined : readText(path, MAX_TIMINGS_BYTES);
  if (file && !/^\s*\{/.test(file.text)) {
    const within = reporter.within(SAME_HOST_LABEL);
    return sameHostFromTable(await pingPongIn(file, isAmong(path, on), within), job, mpi, within);
  }
  const { result } = await loadResult(path, undefined, reporter.within(SAME_HOST_LABEL)).catch((error: unknown) => {
    const unfitted = error instanceof SmpituneError && error.code === 'no-thresholds';
    throw unfitted
      ? error.withAdvice(`Those are for ${path} alone: fit it first, and give --same-host the result's folder.`)
      : error;
  });
  const { thresholds, isendThresholds, search, hosts, model } = result.sameHost ?? result;
  if (countHosts(hosts) <= 1) return { thresholds, isendThresholds, search, hosts, model };
  throw badFile(
    path,
    `it was measured between ${hosts.join(' and ')}, not within one host.`,
    'Give --same-host a run of calibrate with both ranks on one host.',
  );
}

function sameHostFromTable(PingPong: Timing[], job: FitJob, mpi: MpiName | undefined, reporter: Reporter): SameHost {
  const { choices, run, isendThresholds } = job;
  const timings = { PingPong };
  const guess = job.isGuessed ? guessedThreshold(PingPong, mpi, reporter.warn) : undefined;
  if (guess === undefined) {
    reporter.notice(
      "A table does not give its thresholds, so those between hosts are assumed. To give others, fit it first, and give --same-host the result's folder.",
    );
  }
  const thresholds = guess === undefined ? job.thresholds : { asyncSmall: guess, sendIsDetached: guess };
  const finite = finiteThresholds({ thresholds, isendThresholds, search: run.manifest?.search ?? null });
  const model = modelOf(
    { prefix: '', manifest: undefined, timings },
    finite,
    { outliers: choices.outliers },
    reporter.warn,
  );
  return {
    thresholds: thresholdsOf('send', finite),
    isendThresholds: finite.isend ?? null,
    search: null,
    hosts: [],
    model,
  };
}
