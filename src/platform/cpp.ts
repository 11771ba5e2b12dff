// The C++ platform: native/platform/platform.cpp, with a run's tables in it.
import { dirname } from 'node:path';
import { groupBy } from '../base/lists.js';
import { readSources } from '../base/package.js';
import type { Spread } from '../schema/model.js';
import type { Platform, Route } from '../schema/platform.js';
import { usableBandwidth } from '../settings/nominal.js';
import { SELECTOR_SETTINGS } from '../settings/selectors.js';
import { HOST_SPEED, hostSpeedRatio } from '../settings/speed.js';
import { formatNumber, OVERHEAD_SETTINGS, parseSteps, without, type Settings } from '../settings/syntax.js';
import { LIKE_RATE_FACTOR, SERVICE_WORDS } from './pairs.js';
import { formatPlatform } from './write.js';

/** One kind of route. */
export interface CppTimes {
  settings: Settings;
  /** What the factors are relative to. */
  route: Route;
  /** Null without noise. */
  spread: Spread | null;
}

export interface CppPlatform {
  /** Where the times come from, for the reader. */
  origin: string[];
  platform: Platform;
  /** What finds the measured pair on another platform. */
  pair: { far: boolean; bytesPerSecond: number };
  betweenHosts: CppTimes;
  withinHost: CppTimes | undefined;
}

const SOURCE = 'native/platform/platform.cpp';
const TABLES = /(?<=\/\/ Begin of the tables\.\n)[^]*(?=\n\/\/ End of the tables\.)/;

const RATIOS_A_LINE = 12;

export function formatCpp({ origin, platform, pair, betweenHosts, withinHost }: CppPlatform): string {
  const { settings, route } = betweenHosts;
  const single = Object.entries(
    without(settings, [...OVERHEAD_SETTINGS, 'smpi/bw-factor', 'smpi/lat-factor', HOST_SPEED]),
  );
  const entries = (selectors: boolean): string[] =>
    single.flatMap(([name, value]) =>
      SELECTOR_SETTINGS.includes(name) === selectors ? `{${literal(name)}, ${literal(value)}},` : [],
    );
  const xml = formatPlatform(route, undefined, platform)
    .split(/(?<=\n)/)
    .filter((line) => line.trim() !== '' && !line.startsWith('<!--'));
  const tables = [
    ...origin.map((line) => `// ${literal(line)}`),
    'inline const Tables TABLES = {',
    ...indented([
      ...block('settings', entries(false)),
      ...block('selectors', entries(true)),
      `${formatNumber(hostSpeedRatio(settings, platform))},  // host_speed_ratio`,
      `{${String(pair.far)}, ${formatNumber(pair.bytesPerSecond)}, ${LIKE_RATE_FACTOR}, {${SERVICE_WORDS.map(literal).join(', ')}}},  // pair`,
      ...block('between_hosts', timesLines(betweenHosts)),
      ...block('within_host', withinHost ? timesLines(withinHost) : []),
      '// xml',
      ...xml.map(literal),
    ]),
    '};',
  ];
  return (readSources(dirname(SOURCE)).get(SOURCE) ?? '').replace(TABLES, () => tables.join('\n'));
}

function timesLines({ settings, route, spread }: CppTimes): string[] {
  const table = (name: string, setting: string, lineOf: (values: number[]) => number[]): string[] =>
    block(
      name,
      parseSteps(settings[setting] ?? '').map(
        ({ limit, values }) => `{${[limit, ...lineOf(values).map(formatNumber)].join(', ')}},`,
      ),
    );
  const overhead = ([seconds = 0, secondsPerByte = 0]: number[]): number[] => [seconds, secondsPerByte];
  const ranges = spread?.ranges.flatMap(({ fromBytes, ratios }) => {
    const rows = [...groupBy(ratios.keys(), (index) => Math.floor(index / RATIOS_A_LINE)).values()];
    return [
      `{${Math.max(0, fromBytes - 1)}, {`,
      ...indented(rows.map((row) => `${row.map((index) => ratios[index]).join(', ')},`)),
      '}},',
    ];
  });
  return [
    ...table('send', 'smpi/os', overhead),
    ...table('isend', 'smpi/ois', overhead),
    ...table('recv', 'smpi/or', overhead),
    ...table('latency', 'smpi/lat-factor', ([factor = 1]) => [factor * route.latencySeconds, 0]),
    ...table('transfer', 'smpi/bw-factor', ([factor = 1]) => [0, 1 / (factor * usableBandwidth(route))]),
    ...block('spread', ranges ?? []),
    `${spread?.persistence ?? 0},  // persistence`,
  ];
}

function block(name: string, lines: string[]): string[] {
  return lines.length === 0 ? [`{},  // ${name}`] : [`{  // ${name}`, ...indented(lines), '},'];
}

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Only plain ASCII stays as it is, so no text can end the string or a comment that holds it. */
function literal(text: string): string {
  const named: Record<string, string> = { '\n': '\\n', '"': '\\"', '\\': '\\\\' };
  const escaped = Buffer.from(text)
    .toString('latin1')
    .replace(
      /[^ -~]|["\\]|(?<=\?)\?/g,
      (byte) => named[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`,
    );
  return `"${escaped}"`;
}
