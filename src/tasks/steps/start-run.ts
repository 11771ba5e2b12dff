// All that comes before the first measurement of a new run: the search, the pilot and the plan.
import { resolve } from 'node:path';
import type { Reporter } from '../../core/progress.js';
import { formatThresholds, switchesOf, type Switches } from '../../core/protocols.js';
import { timingRequest } from '../../launch/requests.js';
import { Session } from '../../launch/session.js';
import { Target } from '../../launch/target.js';
import { runPilot } from '../../measure/pilot.js';
import { largestBuffer, makePlan } from '../../measure/plan.js';
import type { RunRecord } from '../../schema/run-record.js';
import { searchWarnings } from '../../search/warnings.js';
import { assertOrdered } from './model-options.js';
import type { Calibration, NewRun } from './resolve-calibration.js';
import { searchOn, siteOf } from './search.js';

/** A list of experiments has no budget, and its pilot still needs a bound. */
const UNBUDGETED_PILOT_SECONDS = 30;

export async function startRun(
  { request, flags, searchBytes }: NewRun,
  { given, launch, choices }: Pick<Calibration, 'given' | 'launch' | 'choices'>,
  reporter: Reporter,
): Promise<{ target: Target; record: RunRecord }> {
  const target = await Target.prepare(launch, reporter);
  const settled = await settleThresholds(target, given, searchBytes);

  reporter.stage('Planning');
  const { plan, site } = await Session.with(target, 'timings', async (session) => {
    const site = { ...siteOf(target, session.hello), processor: session.hello.processor };
    const pilot = await runPilot(session, request.maxBytes, request.budgetSeconds ?? UNBUDGETED_PILOT_SECONDS);
    const plan = makePlan(request, switchesOf(settled), pilot, reporter);
    // No calls: this only finds out, before anything is written, whether the ranks have the memory.
    await session.run([timingRequest(['PingPong', largestBuffer(plan.rounds.flat()), 0])]);
    return { plan, site };
  });

  const { launcherArgs, probeDir } = launch;
  const record: RunRecord = {
    format: 1,
    measuredAt: new Date().toISOString(),
    launch: {
      ...launch,
      launcherArgs: launcherArgs && [...launcherArgs],
      probeDir: probeDir && resolve(probeDir),
    },
    planFlags: flags,
    fit: choices,
    ...site,
    ...settled,
    warnings: [...reporter.warnings],
    launches: [],
    roundsDone: 0,
    plan,
  };
  return { target, record };
}

/** Searches for whichever threshold is not given. */
async function settleThresholds(
  target: Target,
  { asyncSmall, sendIsDetached }: Partial<Switches>,
  maxBytes: number,
): Promise<Pick<RunRecord, 'thresholds' | 'search' | 'found'>> {
  if (asyncSmall !== undefined && sendIsDetached !== undefined) {
    return { thresholds: { asyncSmall, sendIsDetached }, search: null, found: null };
  }
  const { thresholds: found, search } = await searchOn(target, maxBytes);
  const thresholds = {
    asyncSmall: asyncSmall ?? found.asyncSmall,
    sendIsDetached: sendIsDetached ?? found.sendIsDetached,
  };
  target.reporter.notice(`Found the thresholds: ${formatThresholds(found)}.`);
  assertOrdered(thresholds);
  searchWarnings(thresholds, search).forEach(target.reporter.warn);
  return { thresholds, search, found };
}
