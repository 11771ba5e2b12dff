// Picks up a run that was cut short, after checking that it would go on in the same conditions.
import { SmpituneError } from '../../base/errors.js';
import { formatCommand } from '../../base/format.js';
import { compareSides } from '../../compare/compare.js';
import type { Reporter } from '../../core/progress.js';
import { formatThresholds, THRESHOLD_KEYS, type Switches } from '../../core/protocols.js';
import { isFinished } from '../../core/record.js';
import type { LaunchOptions } from '../../launch/options.js';
import { Session } from '../../launch/session.js';
import { Target } from '../../launch/target.js';
import type { RunRecord } from '../../schema/run-record.js';
import type { Calibration } from './resolve-calibration.js';
import { searchOn, siteOf } from './search.js';

/** There is no target if nothing is left to measure. */
export async function resumeRun(
  record: RunRecord,
  { given, launch }: Pick<Calibration, 'given' | 'launch'>,
  reporter: Reporter,
): Promise<{ record: RunRecord; target?: Target }> {
  assertSameThresholds(record, given);
  if (!isFinished(record)) return { record, target: await resumeTarget(record, launch, reporter) };
  reporter.notice('The run is already complete; fitting it again.');
  return { record };
}

function assertSameThresholds(record: RunRecord, given: Partial<Switches>): void {
  const { asyncSmall = record.thresholds.asyncSmall, sendIsDetached = record.thresholds.sendIsDetached } = given;
  const asked = { asyncSmall, sendIsDetached };
  if (THRESHOLD_KEYS.some((key) => asked[key] !== record.thresholds[key])) {
    throw changed('thresholds', formatThresholds(record.thresholds), formatThresholds(asked));
  }
}

/** The recorded launcher and arguments serve unless new ones are given, as a new job's hosts may need. */
async function resumeTarget(record: RunRecord, options: LaunchOptions, reporter: Reporter): Promise<Target> {
  const recorded = options.launcher === undefined || options.launcher === record.launch.launcher ? record.launch : {};
  const target = await Target.prepare(
    {
      ...options,
      launcher: options.launcher ?? recorded.launcher,
      launcherArgs: options.launcherArgs?.length ? options.launcherArgs : recorded.launcherArgs,
      mpicc: options.mpicc ?? recorded.mpicc,
      timeoutSeconds: options.timeoutSeconds ?? recorded.timeoutSeconds,
      relaunch: options.relaunch ?? recorded.relaunch,
      probeDir: options.probeDir ?? record.launch.probeDir,
    },
    reporter,
  );
  reporter.notice(
    `Resuming the recorded plan at launch ${record.roundsDone + 1} of ${record.plan.rounds.length}: ${formatCommand(target.command)}`,
  );

  const site = await Session.with(target, 'timings', (session) => Promise.resolve(siteOf(target, session.hello)));
  if (site.mpiVersion !== record.mpiVersion) throw changed('MPI', record.mpiVersion, site.mpiVersion);
  if (new Set(site.hosts).size !== new Set(record.hosts).size)
    throw changed('hosts', record.hosts.join(' and '), site.hosts.join(' and '));
  if (record.search && record.found) {
    const now = await searchOn(target, record.search.maxBytes);
    if (compareSides({ ...record, thresholds: record.found }, now, 0).differs) {
      throw changed('thresholds', formatThresholds(record.found), formatThresholds(now.thresholds));
    }
  }
  return target;
}

function changed(what: string, before: string, now: string): SmpituneError {
  return new SmpituneError(
    'input',
    'cannot-resume',
    `The run cannot be resumed with ${what === 'MPI' ? 'a ' : ''}different ${what}: it had ${before}, and now has ${now}.`,
    'Resume with the same MPI and settings, start a new run in another folder, or fit what there is with smpitune fit.',
  );
}
