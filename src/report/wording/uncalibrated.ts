// What a platform only assumes, in words for its user.
import { max } from 'simple-statistics';
import { counted, formatBandwidth, formatBytes } from '../../base/format.js';
import { groupBy } from '../../base/lists.js';
import { patternsIn } from '../../base/experiments/table.js';
import { OPERATION_NAMES, OPERATIONS } from '../../base/experiments/timings.js';
import { ASSUMED_CALL_SHARE, measuredIn } from '../../fit/model.js';
import type { CalibrationResult, Omission } from '../../base/schema/result.js';
import { hasPatterns } from '../../fit/message-times.js';
import { whereLoopbackStrays } from '../../platform/classic/loopback.js';
import { fitSaturation, loneFlowOf, totalRate } from '../../platform/links/saturation.js';
import { describeLinearReductions, SAFE_ALLTOALL, SELECTOR_SETTINGS } from '../../platform/settings/selectors.js';
import { formatFlags } from '../../platform/settings/syntax.js';
import { placementOf } from '../../platform/xml/write.js';

type Gaps = Record<string, string | false | undefined>;

export function uncalibratedIn(result: CalibrationResult): Omission[] {
  const { model } = result;
  const assumed = OPERATIONS.filter((operation) => !measuredIn(model).includes(operation)).map(
    (operation) => OPERATION_NAMES[operation],
  );
  const polls = Object.entries(model.calls).flatMap(([call, seconds]) => (seconds === null ? `smpi/${call}` : []));
  const gaps: Gaps = {
    overheads:
      assumed.length > 0 &&
      `${assumed.join(', ')}: not timed. Each call is assumed to take ${100 * ASSUMED_CALL_SHARE}% of the shortest one-way time.`,
    patterns:
      !hasPatterns(model) &&
      'Exchanges and streams: the run has no patterns. An exchange is assumed to take at least the one-way time, and no stream to beat the link.',
    computing:
      model.flopsPerSecond === null &&
      "Computing: the nodes' speed was not measured, so the hosts are as fast as the machine that simulates.",
    ...collectiveGaps(result),
    calls: polls.length > 0 && `${polls.join(', ')}: not timed, so SimGrid's defaults are assumed.`,
    ...saturationGaps(result),
    cores:
      model.cluster?.hosts.every(({ ranks }) => ranks === 1) &&
      'Cores: each host had one rank, so its cores were not seen. Start a rank on each core, or give --cores.',
    'same-host': sameHostGap(result),
  };
  return Object.entries(gaps).flatMap(([code, message]) => (message ? { code, message } : []));
}

function collectiveGaps({ model, platform, settings, simulateOn, collectives }: CalibrationResult): Gaps {
  const timed = patternsIn('collectives').flatMap((name) => {
    const last = model.patterns[name]?.at(-1);
    return last ? { name, ranks: last.scale ?? 2, top: last.sizeBytes } : [];
  });
  const sized = timed.filter(({ top }) => top > 0);
  const extents = [...groupBy(sized, ({ ranks, top }) => `on ${ranks} ranks up to ${formatBytes(top)}`)].map(
    ([extent, some], _, all) => (all.length > 1 ? `${some.map(({ name }) => name).join(', ')} ${extent}` : extent),
  );
  const hasAny = SELECTOR_SETTINGS.some((name) => name in settings);
  const unchosen = collectives.length === 0;
  const fallback = hasAny
    ? "the algorithms are those closest to this MPI's own"
    : simulateOn === 'xml'
      ? "SimGrid's defaults apply"
      : "the algorithms are MPICH's defaults";
  const how = extents.length > 0 ? `timed only ${extents.join('; ')}` : 'not measured';
  return {
    collectives: `Collectives: ${how}${unchosen ? `, so ${fallback}` : ''}.`,
    reductions: describeLinearReductions(placementOf({ model, platform }).length),
    alltoall:
      hasAny &&
      simulateOn === 'xml' &&
      !('smpi/alltoall' in settings) &&
      `Alltoall: SimGrid's default. If that aborts (large blocks, ranks not a power of two), add ${formatFlags(SAFE_ALLTOALL).join(' ')}.`,
  };
}

function saturationGaps({ model, platform }: CalibrationResult): Gaps {
  const hosts = model.cluster?.hosts.length;
  if (hosts === undefined)
    return {
      cluster:
        'Many hosts at once: not measured, so the switch is perfect. smpitune calibrate --cluster measures them.',
    };
  if (hosts === 1) return { cluster: 'The network and its saturation: the allocation has one host.' };
  const lone = loneFlowOf(model);
  if (!lone) return { cluster: 'Saturation: the run has no lone flow of large messages to compare the loads with.' };
  if (!fitSaturation(model))
    return {
      cluster: `Saturation: the loads' messages of ${formatBytes(lone.sizeBytes)} spend too little of their time on the wire to fill a link. Raise --budget or -M.`,
    };
  const loads = (['Pairs', 'PairsBothWays'] as const).flatMap(
    (name) => model.patterns[name]?.map((point) => totalRate(name, point, point.seconds)) ?? [],
  );
  if (platform.backbone || platform.tree?.uplinks[0]?.bytesPerSecond || loads.length === 0) return {};
  const load = `${counted(max(loads.map(([flows]) => flows)), 'flow')} at once and ${formatBandwidth(max(loads.map(([, rate]) => rate)))} in all`;
  return {
    backbone: platform.tree
      ? `The uplinks: none was filled by up to ${load}, so each carries all its hosts.`
      : `A backbone: none was reached up to ${load}, so none is written.${hosts < 4 ? ' Several pairs at once need four hosts.' : ''}`,
  };
}

function sameHostGap({
  model,
  route,
  settings,
  platform,
  sameHost,
  simulateOn,
}: CalibrationResult): string | undefined {
  if (sameHost && simulateOn === 'compiled') return undefined;
  if (sameHost && platform.loopback) {
    const where = whereLoopbackStrays(sameHost.model, settings, platform.loopback);
    return (
      where &&
      `Messages within a host: XML has one curve for all routes, and cannot follow theirs ${where}. The compiled platform does.`
    );
  }
  // The pair itself was within a host.
  if (platform.loopback?.bytesPerSecond === route.bytesPerSecond) return undefined;
  const remedy = model.cluster ? 'They need two ranks on the first host, or fit --same-host.' : '';
  const copy = model.patterns.Self ? "a rank's message to itself" : 'a memory copy';
  const overheads = simulateOn === 'xml' ? "the network's overheads and " : 'the time of ';
  return `Messages within a host: not measured, so they take ${overheads}${copy}. ${remedy}`.trim();
}
