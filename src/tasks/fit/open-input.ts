// All that a fit reads: a run or a table, and what is added to it.
import { posix } from 'node:path';
import { badOption } from '../../base/errors.js';
import { counted } from '../../base/format.js';
import { Reporter } from '../../base/progress.js';
import { hostCountOf } from '../../base/series.js';
import { chooseStem, findStems } from '../../files/run.js';
import { holdsRun, openSource } from '../../files/source.js';
import { stemsWithLogs, storedLogsIn, type StoredLogs } from '../../files/stored-logs.js';
import type { FitJob } from '../shared/analyse.js';
import { loadTopology } from '../shared/model-options.js';
import { isAmong, joinedLogs, openLogs } from '../shared/open-logs.js';
import { openBenchmark, openRoundTrips, openRun } from '../shared/open-run.js';
import { assertMpi, assumedMpi } from '../shared/open-table.js';
import { openLoadTest, openSameHost } from './open-extras.js';
import type { FitOptions } from './options.js';

export async function openInput(path: string, options: FitOptions, reporter: Reporter): Promise<FitJob> {
  assertMpi(options.mpi);
  const { job, stored } = await openMain(path, options, reporter);
  const mpi = options.mpi ?? stored?.table?.options.mpi;
  if (!job.run.manifest) {
    if (job.isTable || mpi) job.mpiVersion = assumedMpi(mpi, reporter);
  } else if (mpi) {
    throw badOption(`The run names its own MPI, ${job.run.manifest.mpiVersion}.`, 'Leave out --mpi.');
  }
  job.topology = await loadTopology(options, job.run.manifest?.pairing === 'far');
  if (options.saturation !== undefined) job.load = await openLoadTest(options.saturation, job.run, reporter);
  job.sameHost =
    options.sameHost === undefined
      ? stored?.table?.sameHost
      : await openSameHost(options.sameHost, job, { mpi, on: options.on }, reporter);

  const logs = joinedLogs([
    ...(stored?.logs ?? []),
    ...(await openLogs(options.on ?? [], [path, options.sameHost], reporter)),
  ]);
  if (logs.length === 0) return job;
  if (stored) reporter.notice(`The run has the timings of ${counted(stored.logs.length, 'log')}, from an earlier fit.`);
  const isOneHost =
    job.isTable && !job.sameHost && logs.every(({ tables }) => tables.every((table) => hostCountOf(table) === 1));
  if (isOneHost)
    reporter.notice(
      'The logs are of one host, so the ping-pong is taken for one within it. If it is not, add --same-host.',
    );
  const { eagerThreshold, detachedThreshold, isendThreshold } = withStored(options, stored);
  const table = job.isTable && {
    roundTrips: job.run.timings.PingPong ?? [],
    sameHost: job.sameHost,
    options: { mpi, eagerThreshold, detachedThreshold, isendThreshold },
  };
  return { ...job, logs, isOneHost, table };
}

async function openMain(
  path: string,
  options: FitOptions,
  reporter: Reporter,
): Promise<{ job: FitJob; stored?: StoredLogs }> {
  if (!holdsRun(path)) return { job: await openBenchmark(path, options, isAmong(path, options.on), reporter) };
  const source = await openSource(path);
  const [runs, withLogs] = [findStems(source), stemsWithLogs(source)];
  // Beside a run, a file of such a name may be the user's own.
  if (withLogs.some((stem) => runs.length === 0 || stem === options.prefix)) {
    const stem = chooseStem(path, [...new Set([...runs, ...withLogs])], options.prefix);
    const stored = storedLogsIn(source, stem);
    if (stored?.table && !runs.includes(stem)) {
      const job = await openRoundTrips(
        path,
        posix.basename(stem),
        stored.table.roundTrips,
        withStored(options, stored),
        reporter,
      );
      return { job, stored };
    }
  }
  const job = await openRun(source, options, reporter);
  return { job, stored: storedLogsIn(source, job.run.prefix) };
}

function withStored(options: FitOptions, stored: StoredLogs | undefined): FitOptions {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...stored?.table?.options, ...Object.fromEntries(given) };
}
