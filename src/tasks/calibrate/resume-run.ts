// Picks up a run that was cut short, after checking that it would go on in the same conditions.
import { SmpituneError } from '../../base/errors.js';
import { formatCommand } from '../../base/format.js';
import { countHosts, describeLayout } from '../../base/layout.js';
import { at } from '../../base/lists.js';
import { isFinished, launchCountOf } from '../../base/manifest.js';
import type { Reporter } from '../../base/progress.js';
import { formatCallThresholds, formatThresholds, THRESHOLD_KEYS } from '../../base/protocols.js';
import { compareSides } from '../../check/compare/compare.js';
import type { LaunchOptions } from '../../mpi/launch/options.js';
import { askLayout } from '../../mpi/launch/requests.js';
import { Session } from '../../mpi/launch/session.js';
import { Target } from '../../mpi/launch/target.js';
import type { Manifest } from '../../base/schema/manifest.js';
import { SAME_HOST_LABEL } from '../shared/analyse.js';
import { searchOn, siteOf } from '../../measure/search/on-target.js';
import type { Calibration, GivenThresholds } from './resolve-options.js';
import type { Part } from './start-run.js';

/** The manifests are the run's own, and then that of any pair within a host. */
export async function resumeRun(
  manifests: readonly Manifest[],
  { given, launch }: Pick<Calibration, 'given' | 'launch'>,
  reporter: Reporter,
): Promise<Part[]> {
  assertSameThresholds(at(manifests, 0), given);
  if (manifests.every(isFinished)) reporter.notice('The run is already complete; fitting it again.');
  const parts: Part[] = [];
  for (const manifest of manifests) {
    const own = parts.length === 0 ? reporter : reporter.within(SAME_HOST_LABEL);
    parts.push({ manifest, target: isFinished(manifest) ? undefined : await resumeTarget(manifest, launch, own) });
  }
  return parts;
}

function assertSameThresholds(manifest: Manifest, given: GivenThresholds): void {
  const { asyncSmall = manifest.thresholds.asyncSmall, sendIsDetached = manifest.thresholds.sendIsDetached } = given;
  const asked = { asyncSmall, sendIsDetached };
  if (THRESHOLD_KEYS.some((key) => asked[key] !== manifest.thresholds[key])) {
    throw changed('thresholds', formatThresholds(manifest.thresholds), formatThresholds(asked));
  }
}

/** The recorded launcher and arguments serve unless new ones are given, as a new job's hosts may need. */
async function resumeTarget(manifest: Manifest, options: LaunchOptions, reporter: Reporter): Promise<Target> {
  const recorded =
    options.launcher === undefined || options.launcher === manifest.launch.launcher ? manifest.launch : {};
  const target = await Target.prepare(
    {
      ...options,
      pairing: manifest.pairing,
      leftOut: manifest.layout?.leftOut,
      halves: manifest.layout?.halves,
      partner: manifest.partner,
      launcher: options.launcher ?? recorded.launcher,
      launcherArgs: options.launcherArgs?.length ? options.launcherArgs : recorded.launcherArgs,
      mpicc: options.mpicc ?? recorded.mpicc,
      timeoutSeconds: options.timeoutSeconds ?? recorded.timeoutSeconds,
      relaunch: options.relaunch ?? recorded.relaunch,
      probeDir: options.probeDir ?? manifest.launch.probeDir,
    },
    reporter,
  );
  reporter.notice(
    `Resuming the recorded plan at launch ${manifest.roundsDone + 1} of ${launchCountOf(manifest)}: ${formatCommand(target.command)}`,
  );

  const { site, layout } = await Session.with(target, 'timings', async (session) => ({
    site: siteOf(target, session.hello),
    // A pair that is kept apart knows no other rank.
    layout: manifest.layout && !manifest.partner ? await askLayout(session) : undefined,
  }));
  if (manifest.layout && layout && manifest.layout.hostOfRank.join() !== layout.hostOfRank.join()) {
    const [before = '', now = ''] = [manifest.layout, layout].map(({ hostOfRank }) => describeLayout(hostOfRank));
    throw changed('hosts', before, now === before ? 'them in another order' : now);
  }
  if (site.mpiVersion !== manifest.mpiVersion) throw changed('MPI', manifest.mpiVersion, site.mpiVersion);
  if (countHosts(site.hosts) !== countHosts(manifest.hosts))
    throw changed('hosts', manifest.hosts.join(' and '), site.hosts.join(' and '));
  if (manifest.search && manifest.found) {
    const now = await searchOn(target, manifest.search.maxBytes);
    // Up to release 1.3, the search found no blocking threshold where only a receiver that computes shows one.
    const wasUnseen = manifest.search.waitsForBusyReceiver === undefined && manifest.found.sendIsDetached === null;
    const found = wasUnseen ? { ...manifest.found, sendIsDetached: now.thresholds.sendIsDetached } : manifest.found;
    const before = { ...manifest, thresholds: found, isendThresholds: manifest.foundForIsend };
    if (compareSides(before, now, 0).differs) {
      throw changed('thresholds', formatCallThresholds(before), formatCallThresholds(now));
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
