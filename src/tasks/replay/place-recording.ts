// Puts a recording's ranks on a platform.
import { readFileSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { max } from 'simple-statistics';
import { badFile, SmpituneError } from '../../base/errors.js';
import { counted } from '../../base/format.js';
import { at } from '../../base/lists.js';
import { tablesIn, withTables } from '../../platform/compiled/library.js';
import { movedTables } from '../../platform/compiled/tables.js';
import { areOneHost, hostsOf, ranksPerHost } from '../../base/layout.js';
import type { Reporter } from '../../base/progress.js';
import { parseHostfile } from '../../files/hostfile.js';
import { readText } from '../../files/text.js';
import { configuredIn } from '../../platform/xml/edit.js';
import { computeNodes, unknownHost } from '../../platform/xml/pairs.js';
import { asWritten, readPlatform, type PlatformFile, type UserPlatform } from '../../platform/xml/user-platform.js';
import { formatPlatform, nodeName } from '../../platform/xml/write.js';
import type { Recording } from '../../base/schema/recording.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { unsafeSelectorsIn } from '../../platform/settings/selectors.js';
import { buildFixedPart } from '../../check/simulator/compile.js';
import type { Simulation, Simulator, SimulatorOptions } from '../../check/simulator/simulate.js';
import { surveyHosts } from '../../check/simulator/survey.js';

/** Of a speed, as the XML writes it. */
const ROUNDING = 0.01;

/** The run's platform, grown to the recording if it is smaller. Hosts that the run measured keep their places. */
export function onRun(recording: Recording, result: CalibrationResult): Simulation {
  const { route, settings, platform, model } = result;
  const measured = model.cluster?.hosts.map(({ name }) => name) ?? [];
  const own = recording.ranks.map(({ host }) => measured.indexOf(host));
  const nodeOfRank = isSpread(result) ? [...own.keys()] : own.includes(-1) ? hostOfRankIn(recording) : own;
  const size = {
    nodes: Math.max(platform.nodes, max(nodeOfRank) + 1),
    cores: Math.max(platform.cores, max(ranksPerHost(nodeOfRank))),
  };
  return {
    platform: formatPlatform(route, settings, { ...platform, ...size }),
    hosts: nodeOfRank.map(nodeName),
  };
}

/** A library of ours gets this machine's fixed part, since it may come from another SimGrid. With no compiler, it serves as it is. */
export async function openPlatform(path: string, options: SimulatorOptions, reporter: Reporter): Promise<OpenPlatform> {
  const platform = readPlatform(path);
  const tables = platform.xml ? undefined : tablesIn(readFileSync(path));
  const fixedPart = tables && (await buildFixedPart(options, reporter).catch(ignoreExpected));
  if (!fixedPart) return { platform, file: asWritten(platform) };
  return { platform, file: { platform: withTables(fixedPart, movedTables(tables, dirname(realpathSync(path)))) } };
}

function ignoreExpected(error: unknown): undefined {
  if (error instanceof SmpituneError) return undefined;
  throw error;
}

interface OpenPlatform {
  platform: UserPlatform;
  file: PlatformFile;
}

/** The platform of a pair within one host has a node for each rank, and their shared memory as its network. */
function isSpread({ hosts, platform }: CalibrationResult): boolean {
  return areOneHost(hosts) && platform.cores === 1;
}

/** Without a hostfile, each recorded host takes the next of the platform's compute nodes. */
export async function onPlatform(
  recording: Recording,
  { platform, file }: OpenPlatform,
  { hostfile, result }: { hostfile: string | undefined; result: CalibrationResult | undefined },
  simulator: Simulator,
  reporter: Reporter,
): Promise<Simulation> {
  const { path } = platform;
  const known = await surveyHosts(simulator, file, path);
  if (platform.xml)
    unsafeSelectorsIn(configuredIn(platform.xml.root), 'Remove them from its <config>.').forEach(reporter.warn);
  if (
    result &&
    known.some(({ flopsPerSecond }) => Math.abs(flopsPerSecond / result.platform.flopsPerSecond - 1) > ROUNDING)
  ) {
    reporter.warn({
      code: 'edit-ignored',
      message: "The edit to the hosts' speed has no effect on a replay, which takes the computing as it was recorded.",
      remedy: 'For processors that are twice as fast, add --what-if speed=2.',
    });
  }
  if (hostfile !== undefined) {
    const [slots, names] = [parseHostfile(readText(hostfile)), new Set(known.map(({ name }) => name))];
    const unknown = slots.find((name) => !names.has(name));
    if (unknown !== undefined) throw unknownHost(unknown, [...names], `Correct ${hostfile}.`);
    if (slots.length < recording.ranks.length)
      reporter.notice(
        `${hostfile} has ${counted(slots.length, 'slot')} for ${recording.ranks.length} ranks, so they take them in turn.`,
      );
    return { ...file, hosts: recording.ranks.map((_, rank) => at(slots, rank % slots.length)) };
  }

  const [nodes, hostOfRank] = [
    computeNodes(known),
    result && isSpread(result) ? [...recording.ranks.keys()] : hostOfRankIn(recording),
  ];
  const perHost = ranksPerHost(hostOfRank);
  if (perHost.length > nodes.length) {
    const cause = `it has ${counted(nodes.length, 'compute node')}, and the recording needs ${perHost.length}.`;
    throw badFile(path, cause, 'Place the ranks with --hostfile.');
  }
  if (perHost.some((ranks, host) => ranks > at(nodes, host).cores)) {
    reporter.warn({
      code: 'too-few-cores',
      message: 'The recording has more ranks on a host than the platform has cores. Their messages take its loopback.',
      remedy: 'Place the ranks with --hostfile.',
    });
  }
  return { ...file, hosts: hostOfRank.map((host) => at(nodes, host).name) };
}

function hostOfRankIn({ ranks }: Recording): number[] {
  const numbers = new Map(hostsOf(ranks).map((name, index) => [name, index]));
  return ranks.map(({ host }) => numbers.get(host) ?? 0);
}
