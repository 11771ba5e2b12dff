import { dirname } from 'node:path';
import { badOption, quote, SmpituneError } from '../base/errors.js';
import { countHosts } from '../base/layout.js';
import { Reporter, type TaskOptions } from '../base/progress.js';
import { writeOutput } from '../files/output.js';
import { sustainedRate } from '../fit/rate.js';
import { describeIsendOnXml } from '../measure/search/warnings.js';
import { describeLinearReductions } from '../platform/settings/selectors.js';
import { beyondMeasured, misleadingIn, missingLoopback } from '../platform/xml/misleading.js';
import { isFarPair } from '../platform/xml/pairs.js';
import { chosenCollectives, configure, readPlatform } from '../platform/xml/user-platform.js';
import type { Thresholds, Warning } from '../base/schema/common.js';
import type { Route } from '../base/schema/platform.js';
import { rescale } from '../platform/classic/settings.js';
import { HOST_SPEED } from '../platform/settings/speed.js';
import { without, type Settings } from '../platform/settings/syntax.js';
import {
  INSTALL_SIMGRID,
  isAbort,
  withSimulator,
  type Simulator,
  type SimulatorOptions,
} from '../check/simulator/simulate.js';
import { checkApplied, checkLoads, type ApplyCheck } from './apply/check-output.js';
import { compiledOutput, type Output } from './apply/compiled-output.js';
import { routeFromFile, routeFromSimgrid } from './apply/find-route.js';
import { withSpeed } from './apply/with-speed.js';
import { loadForOutput } from './shared/load-result.js';
import { checkFlops, checkRouteOptions, type ModelOptions } from './shared/model-options.js';

export interface ApplyOptions
  extends TaskOptions, SimulatorOptions, Pick<ModelOptions, 'prefix' | 'bandwidth' | 'latency' | 'flops' | 'force'> {
  /** The new platform; for a compiled one, a file of flags. */
  output: string;
  /** Write a .so: the XML platform under the compiled model. */
  compiled?: boolean;
  /** The pair to match. Default: the run's own hosts, or two compute nodes that lie as its pair did. */
  hosts?: readonly [string, string];
}

export interface ApplyResult {
  format: 1;
  output: string;
  /** What the output holds. */
  kind: 'platform' | 'flags' | 'compiled';
  thresholds: Thresholds;
  /** Null where the flags gave the route. */
  hosts: [string, string] | null;
  /** As a lone flow gets it. */
  route: Route;
  settings: Settings;
  /** The earlier settings that are gone, as they were spelled. */
  replaced: string[];
  /** The user's choices of collective algorithms, which stay. */
  kept: string[];
  /** Null if SimGrid could not be asked. */
  check: ApplyCheck | null;
  warnings: Warning[];
}

/** Writes a copy of the user's platform with the run's settings, rescaled to its links, and checks it in SimGrid. */
export async function apply(run: string, platformPath: string, options: ApplyOptions): Promise<ApplyResult> {
  checkOptions(options);
  const { output, hosts } = options;
  const reporter = new Reporter(options);
  const input = readPlatform(platformPath);
  const { result } = await loadForOutput(run, options, reporter);
  const { platform, settings: speed, isEdited } = withSpeed(input, result, options.flops, reporter);
  const request = {
    hosts,
    given: { bytesPerSecond: options.bandwidth, latencySeconds: options.latency },
    measured: result.hosts,
    far: isFarPair(result),
    bytesPerSecond: sustainedRate(result.model),
  };
  const { kept, covered } = chosenCollectives(platform);
  // Only the ratio of smpi/host-speed to the hosts' speed counts, so on the user's hosts ours would be wrong.
  const settingsFor = (route: Route): Settings => ({
    ...rescale(without(result.settings, [HOST_SPEED, ...covered]), result.route, route),
    ...speed,
  });

  const outputOf = options.compiled
    ? await compiledOutput(result, platform, { ...options, isEdited }, reporter)
    : (_: Route, settings: Settings): Output => configure(platform, settings);

  const checked = await withSimgridIfAny(options, reporter, async (simulator) => {
    reporter.stage('Asking SimGrid for the route');
    const found = await routeFromSimgrid(simulator, platform, request, reporter.warn);
    if (!found) return undefined;
    reporter.stage('Checking the output in SimGrid');
    const { file, reference } = outputOf(found.route, settingsFor(found.route));
    await checkLoads(simulator, file, platform.xml && !reference ? dirname(output) : undefined, reporter.warn);
    return {
      ...found,
      check: await checkApplied(simulator, { result, platform, output: file, reference }, found, reporter.warn),
    };
  });
  const { route, hosts: matched } = checked ?? routeFromFile(platform, request, reporter.warn);
  misleadingIn(result, platform, route, checked?.pair[0])
    .filter(({ code }) => code !== 'no-host-speed' || !(HOST_SPEED in speed))
    .forEach(reporter.warn);

  if (checked) beyondMeasured(result, checked.nodes).forEach(reporter.warn);

  const loopback = missingLoopback(result, platform, route);
  const reductions = covered.includes('smpi/allreduce') ? undefined : describeLinearReductions(checked?.nodes ?? 0);
  for (const lost of [loopback, describeIsendOnXml(result), reductions])
    if (lost && !options.compiled) reporter.notice(lost);

  const settings = settingsFor(route);
  const { text, replaced } = outputOf(route, settings);
  writeOutput(output, text, options.force, platformPath);
  return {
    format: 1,
    output,
    kind: options.compiled ? 'compiled' : platform.xml ? 'platform' : 'flags',
    thresholds: result.thresholds,
    hosts: matched,
    route,
    settings,
    replaced,
    kept,
    check: checked?.check ?? null,
    warnings: reporter.warnings,
  };
}

function checkOptions(options: ApplyOptions): void {
  checkRouteOptions(options);
  checkFlops(options);
  const { output, hosts } = options as Partial<ApplyOptions>;
  if (!output) throw badOption('The output has no name.', 'Name a new file with -o.');
  if (options.compiled && !output.endsWith('.so'))
    throw badOption('SimGrid knows a compiled platform by its ending.', 'Give -o a name that ends in .so.');
  if (!options.compiled && output.endsWith('.so'))
    throw badOption(
      `${output} would hold text, and SimGrid takes a .so for a compiled platform.`,
      'Add --compiled, or give -o another ending.',
    );
  if (hosts && (countHosts(hosts) !== 2 || hosts.includes(''))) {
    throw badOption(`--hosts is ${quote(hosts.join())}.`, 'Name two different hosts, as in --hosts node-0,node-1.');
  }
}

/** Undefined, with a warning, where SimGrid is missing, cannot compile or cannot time the route. A SimGrid that the user named must work. */
async function withSimgridIfAny<T>(
  options: SimulatorOptions,
  reporter: Reporter,
  use: (simulator: Simulator) => Promise<T>,
): Promise<T | undefined> {
  try {
    return await withSimulator(options, reporter, use);
  } catch (error) {
    if (isAbort(error)) {
      reporter.warn({
        code: 'unchecked',
        message:
          'The output is unchecked: SimGrid loads the platform, but aborts while it times messages on the route.',
        remedy: 'Does a state profile turn a host or a link off? Choose two hosts that stay on with --hosts A,B.',
      });
      return undefined;
    }
    const unusable = ['no-launcher', 'no-compiler', 'compile-failed', 'bad-probe-dir', 'unsafe-probe-dir'];
    if (!(error instanceof SmpituneError) || !unusable.includes(error.code) || options.launcher) throw error;
    reporter.warn({
      code: 'unchecked',
      message: `The output is unchecked: SimGrid cannot be run here. ${error.code === 'no-launcher' ? 'smpirun was not found.' : error.message}`,
      remedy: `${INSTALL_SIMGRID}, and apply again.`,
    });
    return undefined;
  }
}
