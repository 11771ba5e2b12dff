// All that comes before the first measurement of a new run: the search, the pilot and the plan.
import { resolve } from 'node:path';
import { SmpituneError } from '../../base/errors.js';
import { formatBytes } from '../../base/format.js';
import { describeLayout } from '../../base/layout.js';
import type { Reporter } from '../../base/progress.js';
import { finiteThresholds, formatCallThresholds, settleIsend, type FiniteThresholds } from '../../base/protocols.js';
import { isSimulatedMpi } from '../../base/simgrid.js';
import { levelsIn, type Topology } from '../../files/foreign/topology.js';
import { warnOfFaultyLinks } from '../../fit/hosts.js';
import { unusedHosts } from '../../mpi/launch/placement.js';
import { askIfOneMachine, askLayout, timingRequest } from '../../mpi/launch/requests.js';
import { Session } from '../../mpi/launch/session.js';
import { Target } from '../../mpi/launch/target.js';
import { typicalPartner } from '../../measure/cores.js';
import { clusterSeconds, sharesFor, withCluster } from '../../measure/cluster-plan.js';
import { runPilot } from '../../measure/pilot.js';
import { largestBuffer, makePlan } from '../../measure/plan.js';
import type { PlanRequest } from '../../measure/request.js';
import { screenHosts } from '../../measure/screen.js';
import type { RankLayout, Manifest } from '../../base/schema/manifest.js';
import { concernsThreshold, describeWaiting, searchWarnings } from '../../measure/search/warnings.js';
import { SAME_HOST_LABEL } from '../shared/analyse.js';
import { assertOrdered } from '../shared/model-options.js';
import type { Calibration, GivenThresholds, NewRun } from './resolve-options.js';
import { searchOn, siteOf } from '../../measure/search/on-target.js';

/** A list of experiments has no budget, and its pilot still needs a bound. */
const UNBUDGETED_PILOT_SECONDS = 30;

/** A pair of ranks to measure. There is no target if nothing is left of it. */
export interface Part {
  manifest: Manifest;
  target?: Target;
}

type Given = Pick<Calibration, 'given' | 'launch' | 'choices' | 'topology'>;

/** The run itself and then, on all the ranks, any pair within a host. */
export async function startRun(work: NewRun, calibration: Given, reporter: Reporter): Promise<Part[]> {
  if (!work.request.cluster)
    return [await startPart(work, calibration, await Target.prepare(calibration.launch, reporter))];
  const far = await Target.prepare({ ...calibration.launch, pairing: 'far' }, reporter);
  const { layout, partner } = await surveyAllocation(far, calibration.topology);
  const { hostOfRank, names, leftOut = [] } = layout;
  Object.assign(far, { leftOut, halves: layout.halves });
  const main = await startPart(work, calibration, far, layout);
  if (sharesFor(layout).sameHost === 0) return [main];

  const sameHost = await Target.prepare(
    { ...calibration.launch, pairing: 'near', leftOut, partner },
    reporter.within(SAME_HOST_LABEL),
  );
  return [
    main,
    await startPart(work, { ...calibration, given: {}, choices: {} }, sameHost, { hostOfRank, names, leftOut }),
  ];
}

/** Where the ranks are, what switches they share, which hosts to leave out, and rank 0's partner within its host. */
async function surveyAllocation(
  target: Target,
  topology: Topology | undefined,
): Promise<{ layout: RankLayout; partner: number | undefined }> {
  const { reporter, toolchain } = target;
  reporter.stage('Checking the hosts');
  const { layout, partner } = await Session.with(target, 'timings', async (session) => {
    const placed = await askLayout(session);
    const isOneMachine = placed.names.length === 1 || (await askIfOneMachine(session, placed.names.length));
    const layout = await screenHosts(
      session,
      { ...placed, isOneMachine },
      topology && levelsIn(topology, placed.names),
    );
    const own = layout.hostOfRank.flatMap((host, rank) => (host === 0 ? rank : []));
    // Rank 0 reads the requests, and only a launch that sees all hosts can find out that it must spread the ranks.
    if (layout.leftOut?.includes(0) || target.isSpread) return { layout, partner: undefined };
    const hasChoice = own.length > 2 && layout.names.length > 1;
    return { layout, partner: hasChoice ? await typicalPartner(session, own, reporter) : own[1] };
  });
  reporter.notice(`Using ${describeLayout(layout.hostOfRank)}.`);
  unusedHosts(toolchain.family, target.command.slice(1), process.env, layout.names).forEach(reporter.warn);
  warnOfFaultyLinks(layout, reporter.warn);
  return { layout, partner };
}

async function startPart(
  { request, flags, searchBytes }: NewRun,
  { given, launch, choices }: Given,
  target: Target,
  layout?: RankLayout,
): Promise<Part> {
  const { pairing, reporter } = target;
  const settled = await settleThresholds(target, given, searchBytes, request.maxBytes);
  reporter.stage('Planning');
  const planned = await Session.with(target, 'timings', (session) =>
    planOn(session, target, request, finiteThresholds(settled), layout),
  );
  const { launcherArgs, probeDir } = launch;
  const manifest: Manifest = {
    format: 1,
    measuredAt: new Date().toISOString(),
    launch: { ...launch, launcherArgs: launcherArgs && [...launcherArgs], probeDir: probeDir && resolve(probeDir) },
    planFlags: flags,
    fit: choices,
    pairing,
    partner: target.partner,
    ...settled,
    warnings: [...reporter.warnings],
    launches: [],
    roundsDone: 0,
    ...planned,
  };
  return { target, manifest };
}

async function planOn(
  session: Session,
  target: Target,
  request: PlanRequest,
  thresholds: FiniteThresholds,
  layout: RankLayout | undefined,
): Promise<Pick<Manifest, 'hosts' | 'mpiVersion' | 'command' | 'processor' | 'layout' | 'plan' | 'wholeHosts'>> {
  const { pairing, reporter } = target;
  const { budgetSeconds } = request;
  const site = { ...siteOf(target, session.hello), processor: session.hello.processor };
  const share = pairing && layout ? sharesFor(layout)[pairing === 'near' ? 'sameHost' : 'far'] : 1;
  const pilot = await runPilot(session, request.maxBytes, share * (budgetSeconds ?? UNBUDGETED_PILOT_SECONDS));
  const plan = makePlan({ ...request, share }, thresholds, pilot, reporter);
  // No calls: this only finds out, before anything is written, whether the ranks have the memory.
  await session.run([timingRequest(['PingPong', largestBuffer(plan.rounds.flat()), 0])]);
  if (pairing !== 'far' || !layout) return { ...site, layout, plan };
  const simulated = isSimulatedMpi(site.mpiVersion);
  const seconds = clusterSeconds(layout, budgetSeconds).wholeHosts;
  return {
    ...site,
    layout,
    plan: withCluster(plan, { layout, thresholds, budgetSeconds, simulated }, reporter.warn),
    ...(seconds > 0 && { wholeHosts: { seconds } }),
  };
}

/** Searches for whichever threshold is not given. */
async function settleThresholds(
  target: Target,
  { asyncSmall, sendIsDetached, isend }: GivenThresholds,
  searchBytes: number,
  measuredBytes: number,
): Promise<Pick<Manifest, 'thresholds' | 'isendThresholds' | 'search' | 'found' | 'foundForIsend'>> {
  if (asyncSmall !== undefined && sendIsDetached !== undefined) {
    const thresholds = { asyncSmall, sendIsDetached };
    return { thresholds, isendThresholds: settleIsend(thresholds, undefined, isend), search: null, found: null };
  }
  const searched = await searchOn(target, searchBytes).catch((error: unknown) => {
    // The search goes beyond --max-size, which is also the remedy for large messages that hang.
    if (!(error instanceof SmpituneError && error.remedy.includes('--max-size')) || measuredBytes >= searchBytes)
      throw error;
    target.reporter.notice(`${error.message} Searching again, up to ${formatBytes(measuredBytes)}.`);
    return searchOn(target, measuredBytes);
  });
  const { thresholds: found, isendThresholds: foundForIsend, search } = searched;
  const thresholds = {
    asyncSmall: asyncSmall ?? found.asyncSmall,
    sendIsDetached: sendIsDetached ?? found.sendIsDetached,
  };
  target.reporter.notice(`Found the thresholds: ${formatCallThresholds(searched)}.`);
  assertOrdered(thresholds);
  const given = asyncSmall !== undefined ? 'asyncSmall' : sendIsDetached !== undefined && 'sendIsDetached';
  const isendThresholds = settleIsend(thresholds, searched, isend);
  searchWarnings(thresholds, search, isend === undefined ? isendThresholds : null)
    .filter((warning) => !given || !concernsThreshold(warning, given))
    .forEach(target.reporter.warn);
  const waiting = describeWaiting(search);
  if (waiting) target.reporter.notice(waiting);
  return { thresholds, isendThresholds, search, found, foundForIsend };
}
