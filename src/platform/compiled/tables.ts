// The text that tells native/platform about one run. native/model/tables.hpp reads it.
import { resolve } from 'node:path';
import { areOneHost } from '../../base/layout.js';
import { finiteThresholds, type FiniteThresholds } from '../../base/protocols.js';
import type { MeasuredPair } from '../../fit/message-times.js';
import { sustainedRate } from '../../fit/rate.js';
import { ALIASES } from '../xml/edit.js';
import { isFarPair, LIKE_RATE_FACTOR, SERVICE_WORDS } from '../xml/pairs.js';
import { formatPlatform, limiterAttribute } from '../xml/write.js';
import type { SendCall, Warning } from '../../base/schema/common.js';
import type { Spread } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { clockSeconds, netOfClock } from '../../fit/clock.js';
import { usableBandwidth } from '../links/nominal.js';
import { SELECTOR_SETTINGS } from '../settings/selectors.js';
import { HOST_SPEED, hostSpeedRatio } from '../settings/speed.js';
import { OVERHEAD_SETTINGS, without, type Settings } from '../settings/syntax.js';
import { bothWaysOf, type BothWays } from '../links/both-ways.js';
import { rangesByRanks, type Choices } from './algorithms.js';
import { collectiveNames } from './catalogue.js';
import { traitsOf } from './defaults.js';
import { tablesIn, withTables } from './library.js';
import { nodeEntries } from './node.js';
import { netPoints, timesOf, timesToSelf, type Points, type Times } from './times.js';

/** What the measured curves take the place of. */
const CURVE_SETTINGS = [...OVERHEAD_SETTINGS, 'smpi/bw-factor', 'smpi/lat-factor'];

/** In place of the value that a dropped setting is expected to have. */
const ANY_VALUE = '*';

/** A platform's XML. With `beside`, that file is read in its place at each start, so that edits take effect. */
export interface Hardware {
  xml: string;
  beside?: string;
}

/** For the run's own platform, which has all the other settings. The curves' part is worked out once. */
export function runTables(result: CalibrationResult): (hardware: Hardware) => string {
  const { route, settings, platform } = result;
  const lone = (some: Route): Route => ({ ...some, bytesPerSecond: usableBandwidth(some) });
  const bothWays = bothWaysOf(result);
  const limiters = [platform.limiterBytesPerSecond, bothWays.limiter].map(limiterAttribute);
  return tablesWith(result, { bothWays }, [
    ...CURVE_SETTINGS.map((name) => entry('drop', name, settings[name] ?? ANY_VALUE)),
    ...Object.entries(ALIASES).map(([alias, name]) => entry('drop', alias, settings[name] ?? ANY_VALUE)),
    entry('limiter', ...limiters),
    entry('links', (platform.tree?.hostLink ?? route).bytesPerSecond),
    entry('times', 'between') + referenceOf(lone(route)),
    ...['within', 'self'].flatMap((kind) =>
      platform.loopback ? entry('times', kind) + referenceOf(lone(platform.loopback)) : [],
    ),
  ]);
}

/** For a user's platform, on which `route` gets the measured times. `replaced` are its own settings that give way, and `chosen` its selectors that stay. */
export function appliedTables(
  result: CalibrationResult,
  hardware: Hardware,
  {
    route,
    settings,
    replaced,
    chosen,
  }: { route: Route; settings: Settings } & Record<'replaced' | 'chosen', readonly string[]>,
): string {
  return tablesWith(result, { chosen }, [
    ...[...CURVE_SETTINGS, ...replaced].map((name) => entry('drop', name, ANY_VALUE)),
    ...settingLines(settings),
    entry('times', 'between') + referenceOf(route),
  ])(hardware);
}

/** For a source file, which may also be put on a platform that is not known yet. `spread` is null without noise. */
export function exportedTables(result: CalibrationResult, spread: Spread | null): string {
  const { route, settings, platform, model } = result;
  const bothWays = bothWaysOf(result);
  return tablesWith(result, { bothWays, spread }, [
    ...settingLines(without(settings, [HOST_SPEED])),
    entry('speed', hostSpeedRatio(settings, platform)),
    entry('pair', Number(isFarPair(result)), sustainedRate(model), LIKE_RATE_FACTOR),
    ...(platform.tree ? [entry('home', route.latencySeconds, usableBandwidth(route))] : []),
    ...SERVICE_WORDS.map((word) => entry('service', word)),
  ])({ xml: formatPlatform(route, undefined, { ...platform, limiterBytesPerSecond: bothWays.limiter }) });
}

/** For a run's XML whose overheads or factors the user has changed. */
export function ignoredEdits(written: Settings, found: readonly [name: string, value: string][]): Warning[] {
  const edited = CURVE_SETTINGS.filter(
    (name) => found.flatMap(([some, value]) => (some === name ? value : [])).join() !== (written[name] ?? ''),
  );
  const message = `The edit to ${edited.join(', ')} has no effect on the compiled platform, which reads the measured curves.`;
  return edited.length > 0 ? [{ code: 'edit-ignored', message, remedy: 'To simulate it, add --xml.' }] : [];
}

/** The tables of a library that lay in `folder`, for use in any other. */
export function movedTables(tables: string, folder: string): string {
  const hardware = /^(xml "(?:[^"\\]+(?![^"\\])|\\.)*"\n)beside "((?:[^"\\]|\\.)*)"/;
  // Release 1.3 had no algorithms, and only the selector of its Barrier names the MPI.
  const mpiVersion = tables.includes(entry('guard', 'barrier', 'ompi')) ? 'Open MPI' : null;
  const unguarded = SELECTOR_SETTINGS.filter((name) => !tables.includes(entry('guard', name.replace('smpi/', ''))));
  const added = tables.includes('\nalgorithms "') ? [] : algorithmLines({ mpiVersion, collectives: [] }, unguarded);
  return [tables.replace(/^rule ".*\n/gm, ''), ...added]
    .join('\n')
    .replace(
      hardware,
      (_, xml: string, path: string) => xml + entry('beside', resolve(folder, path.replace(/\\(.)/g, '$1'))),
    );
}

/** The library on other hardware, with its algorithms and thresholds and no time for anything. Undefined unless it is ours. */
export function withFreeMessages(library: Buffer, xml: string): Buffer | undefined {
  const tables = tablesIn(library);
  if (tables === undefined) return undefined;
  const kept = tables.match(/^(algorithms|balanced|predefined|times "[\w-]+" (eager|rendezvous)) .*/gm) ?? [];
  const lines = [
    entry('xml', xml),
    ...CURVE_SETTINGS.map((name) => entry('drop', name, ANY_VALUE)),
    ...['between', 'within', 'self'].map((kind) => `${entry('times', kind)} oneWay 0`),
    ...kept,
  ];
  // The platform reads the last tables in its file.
  return withTables(library, `${lines.join('\n')}\n`);
}

/** Any hardware, then the `own` lines of one use, and then the model. */
function tablesWith(
  result: CalibrationResult,
  {
    bothWays: { slowdown, turns } = bothWaysOf(result),
    spread = null,
    chosen = [],
  }: { bothWays?: BothWays; spread?: Spread | null; chosen?: readonly string[] },
  own: readonly string[],
): (hardware: Hardware) => string {
  const { model, sameHost, hosts, settings, crowd } = result;
  const far = { model, thresholds: finiteThresholds(result) };
  const near = sameHost
    ? { model: sameHost.model, thresholds: finiteThresholds(sameHost) }
    : areOneHost(hosts)
      ? far
      : undefined;
  const self = timesToSelf(model);
  const pairLines = (kind: string, pair: MeasuredPair, noise: Spread | null, added?: number): string[] => {
    const linesOf = (name: string, call: SendCall): string[] =>
      timesLines(name, timesOf(pair, call, clockSeconds(model), added), noise);
    const { isend } = pair.thresholds;
    return [
      ...linesOf(kind, 'send'),
      ...(isend ? [...linesOf(`${kind}-isend`, 'isend'), ...thresholdLines(`${kind}-isend`, isend)] : []),
    ];
  };
  const lines = [
    ...own,
    entry('turns', turns),
    ...(['test', 'iprobe'] as const).flatMap((call) => {
      const [setting, alone] = [settings[`smpi/${call}`], sameHost?.model.calls[call]];
      return setting && alone
        ? entry('poll', `smpi/${call}`, Number(setting), netOfClock(alone, clockSeconds(model)))
        : [];
    }),
    ...pairLines('between', far, spread, slowdown),
    // Where it was not measured, a message within a host is taken for a copy too.
    ...(near ? pairLines('within', near, spread && near.model.spread) : timesLines('within', self, null)),
    ...(sameHost ? thresholdLines('within', finiteThresholds(sameHost)) : []),
    ...timesLines('self', self, null),
    `sum ${formatPoints(netPoints(model.patterns.LocalSum ?? [], model))}`,
    ...(crowd ? [entry('crowd', crowd.ranks, crowd.seconds)] : []),
    ...SELECTOR_SETTINGS.filter((name) => !chosen.includes(name)).map((name) =>
      entry('guard', name.replace('smpi/', ''), settings[name] ?? 'default'),
    ),
    ...algorithmLines(result, chosen),
    ...nodeEntries(result, near?.model).map(([words, ...curves]) =>
      [entry(...words), ...curves.map(formatPoints)].join(' '),
    ),
  ];
  return ({ xml, beside }) =>
    [entry('xml', xml), beside === undefined ? [] : entry('beside', beside), lines, ''].flat().join('\n');
}

/** For each collective but those whose setting is `usersOwn`. */
function algorithmLines(choices: Choices, usersOwn: readonly string[]): string[] {
  return collectiveNames()
    .filter((collective) => !usersOwn.includes(`smpi/${collective}`))
    .flatMap((collective) => [
      ...traitsOf(choices.mpiVersion, collective).map((trait) => entry(trait, collective)),
      ...[false, true].flatMap((isGrouped) =>
        rangesByRanks(choices, collective, isGrouped).map(([ranks, ranges]) => {
          const limits = ranges.flatMap(({ fromBytes, algorithm }) => [fromBytes, algorithm]);
          return entry('algorithms', collective, Number(isGrouped), ranks, ranges.length, ...limits);
        }),
      ),
    ]);
}

function timesLines(kind: string, times: Times, spread: Spread | null): string[] {
  return [
    ...Object.entries(times).map(([name, points]) => `${name} ${formatPoints(points)}`),
    ...(spread?.ranges.map(({ fromBytes, ratios }) =>
      entry('spread', spread.persistence, fromBytes, ratios.length, ...ratios),
    ) ?? []),
  ].map((line) => `${entry('times', kind)} ${line}`);
}

/** Times without these lines have the thresholds of SimGrid's settings. */
function thresholdLines(kind: string, { asyncSmall, sendIsDetached }: FiniteThresholds): string[] {
  return [entry('eager', asyncSmall), entry('rendezvous', sendIsDetached)].map(
    (line) => `${entry('times', kind)} ${line}`,
  );
}

function settingLines(settings: Settings): string[] {
  return Object.entries(without(settings, CURVE_SETTINGS)).map(([name, value]) =>
    entry(SELECTOR_SETTINGS.includes(name) ? 'selector' : 'setting', name, value),
  );
}

function referenceOf({ latencySeconds, bytesPerSecond }: Route): string {
  return ` ${entry('reference', latencySeconds, bytesPerSecond)}`;
}

function formatPoints(points: Points): string {
  return [points.length, ...points.flatMap(([x, seconds]) => [x, seconds.toPrecision(9)])].join(' ');
}

/** Texts are quoted as C++'s std::quoted reads them. */
function entry(word: string, ...values: (string | number)[]): string {
  return [
    word,
    ...values.map((value) => (typeof value === 'string' ? `"${value.replace(/["\\]/g, '\\$&')}"` : value)),
  ].join(' ');
}
