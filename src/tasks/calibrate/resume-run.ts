// Picks up a run that was cut short, after checking that it would go on in the same conditions.
import { SmpituneError } from '../../base/errors.js';
import { formatCommand } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { compareSides } from '../../compare/compare.js';
import { describeLayout } from '../../base/layout.js';
import type { Reporter } from '../../base/progress.js';
import { formatThresholds, THRESHOLD_KEYS, type FiniteThresholds } from '../../base/protocols.js';
import { isFinished } from '../../base/manifest.js';
import type { LaunchOptions } from '../../launch/options.js';
import { askLayout } from '../../launch/requests.js';
import { Session } from '../../launch/session.js';
import { Target } from '../../launch/target.js';
import type { RunRecord } from '../../schema/manifest.js';
import { SAME_HOST_LABEL } from '../shared/analyse.js';
import type { Calibration } from './resolve-options.js';
import { searchOn, siteOf } from '../shared/search.js';
import type { Part } from './start-run.js';

/** The records are the run's own, and then that of any pair within a host. */
export async function resumeRun(
  records: readonly RunRecord[],
  { given, launch }: Pick<Calibration, 'given' | 'launch'>,
  reporter: Reporter,
): Promise<Part[]> {
  assertSameThresholds(at(records, 0), given);
  if (records.every(isFinished)) reporter.notice('The run is already complete; fitting it again.');
  const parts: Part[] = [];
  for (const record of records) {
    const own = parts.length === 0 ? reporter : reporter.within(SAME_HOST_LABEL);
    parts.push({ record, target: isFinished(record) ? undefined : await resumeTarget(record, launch, own) });
  }
  return parts;
}

function assertSameThresholds(record: RunRecord, given: Partial<FiniteThresholds>): void {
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
      pairing: record.pairing,
      leftOut: record.layout?.leftOut,
      partner: record.partner,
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

  const { site, layout } = await Session.with(target, 'timings', async (session) => ({
    site: siteOf(target, session.hello),
    layout: record.layout && (await askLayout(session)),
  }));
  if (record.layout && layout && record.layout.hostOfRank.join() !== layout.hostOfRank.join()) {
    const [before = '', now = ''] = [record.layout, layout].map(({ hostOfRank }) => describeLayout(hostOfRank));
    throw changed('hosts', before, now === before ? 'them in another order' : now);
  }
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
