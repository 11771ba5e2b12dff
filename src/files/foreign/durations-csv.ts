// A CSV with the header size,duration or size,latency, alone or in a log.
import { badFile } from '../../base/errors.js';
import { at } from '../../base/lists.js';
import { parseSeconds } from '../../base/units.js';
import { Reporter, type Warn } from '../../base/progress.js';
import type { Timing } from '../../base/experiments/timings.js';
import { readSize, readTime, startsLikeNumber } from '../fields.js';
import { assertWidth, readTable, rowError, skippedLine } from '../table.js';
import { splitLines, type TextFile } from '../text.js';

const TIME = String.raw`(?:(?:avg|average|mean)[\s._]*)?(?:duration|latency)`;
const HEADER = new RegExp(
  String.raw`^\W*(?:\w+\W+)?(?:size|bytes)\w*\W.{0,12}\b${TIME}|^\W*${TIME}.{0,12}\b(?:size|bytes)`,
  'i',
);
/** OSU's header has the same words. It is a comment, and has no separator. */
const OF_OSU = /^\s*#\s*size\b[^,;]*latency\s*\(us\)[^,;]*$/i;
const TIME_COLUMN = new RegExp(`^${TIME}`, 'i');

const LONG_UNITS: Record<string, string> = { milli: 'ms', micro: 'us', nano: 'ns' };

/** No latency is this many seconds, and benchmarks print theirs in microseconds. */
const LEAST_BARE_MICROSECONDS = 0.03;

function unitIn(name = ''): string {
  const short = name.replace(
    /(milli|micro|nano)?sec(ond)?s?/i,
    (_, long?: string) => LONG_UNITS[long?.toLowerCase() ?? ''] ?? 's',
  );
  return /(?:^|[([_ /])([mnuµμ]?s|[kmg]i?b)[)\]]?$/i.exec(short)?.[1]?.toLowerCase() ?? '';
}

/** A line with its numbers and its words made alike. */
function shapeOf(line: string): string {
  const shape = line
    .slice(0, 200)
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/\d[\d.e+-]*/gi, '0')
    .replace(/[a-z_]+/gi, 'a');
  // Beside another separator, a comma is a decimal one.
  return /[; |]/.test(shape) ? shape.replace(/0, ?0/g, '0') : shape;
}

/** Blanks the text before the header, the text between rows, and all from the text after the last row. */
function tableIn(lines: readonly string[], start: number, name: string, warn: Warn): string[] {
  const first = lines.findIndex((line, index) => index > start && /^[^#/]*\d/.test(line));
  const shape = shapeOf(lines[first] ?? '');
  const isText = (line: string, index: number): boolean =>
    first >= 0 &&
    index > first &&
    /^(?![\s"']*[\d#/]).*?[a-z]{2,}[\s:]+\S/i.test(line) &&
    shapeOf(line) !== shape &&
    !HEADER.test(line);
  const nextTable = lines.findIndex((line, index) => index > first && /^#\s*(OSU|Benchmarking)\b/i.test(line));
  const last = lines.slice(0, nextTable < 0 ? undefined : nextTable).findLastIndex((line) => shapeOf(line) === shape);
  const end = lines.findIndex((line, index) => index > last && (isText(line, index) || index === nextTable));
  return lines.slice(0, end < 0 ? undefined : end).map((line, index) => {
    if (index <= start) return index === start ? line.replace(/^#\s*/, '') : '';
    if (!isText(line, index)) return line;
    warn(skippedLine(`${name}:${index + 1}`, line));
    return '';
  });
}

/** Undefined if the file has no such header. */
export function parseDurations({ name, text }: TextFile, { warn }: Pick<Reporter, 'warn'>): Timing[] | undefined {
  const lines = splitLines(text);
  const start = lines.findIndex((line) => HEADER.test(line.slice(0, 200)) && !OF_OSU.test(line));
  if (start < 0) return undefined;
  const table = tableIn(lines, start, name, warn);

  const timings: Timing[] = [];
  let [sizeColumn, timeColumn, width, unit, isLatency] = [0, 1, 2, '', false as boolean];
  readTable(
    { name, text: table.join('\n') },
    {
      warn,
      isData: ({ fields }) => fields.some(startsLikeNumber),
      onHeader(row) {
        const { fields } = row;
        if (fields.some((field) => TIME_COLUMN.test(field))) {
          [sizeColumn = 0, timeColumn = 1] = [/^((message|msg)[\s_]*)?(size|bytes)/i, TIME_COLUMN].map((pattern) =>
            fields.findIndex((field) => pattern.test(field)),
          );
          width = fields.length;
          isLatency = /latency/i.test(at(fields, timeColumn));
        }
        if (unitIn(fields[sizeColumn]).endsWith('b'))
          throw rowError(row, 'the sizes are in another unit.', 'Convert them to bytes.');
        unit = unitIn(fields[timeColumn]) || unit;
      },
      onRow(row) {
        const { fields, place } = row;
        assertWidth(row, Math.max(sizeColumn, timeColumn) + 1, width, 'Each row is a size and its duration.');
        const seconds = readTime(at(fields, timeColumn), place) * (parseSeconds(`1${unit}`) ?? 1);
        timings.push({ sizeBytes: readSize(at(fields, sizeColumn), row), startSeconds: 0, seconds });
      },
    },
  );
  if (timings.length === 0)
    throw badFile(name, 'has a header and no rows.', 'Add the rows, each a size and its duration.');
  if (isLatency) {
    const isMicro = unit === '' && timings.every(({ seconds }) => seconds >= LEAST_BARE_MICROSECONDS);
    if (unit === '') {
      const message = `The latencies in ${name} have no unit, so they are assumed to be in ${isMicro ? 'microseconds' : 'seconds'}.`;
      warn({ code: 'assumed-unit', message, remedy: 'Put the unit into the header, as in "size,latency (us)".' });
    }
    // A latency is one way.
    return timings.map((timing) => ({ ...timing, seconds: 2 * timing.seconds * (isMicro ? 1e-6 : 1) }));
  }
  warn({
    code: 'assumed-round-trip',
    message: `The durations in ${name} are assumed to be round trips, in ${unit === '' || unit === 's' ? 'seconds' : unit}.`,
    remedy: 'If they are one-way times, double them first.',
  });
  return timings;
}
