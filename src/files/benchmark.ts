// A benchmark's table as the round trips of a run.
import { median } from 'simple-statistics';
import { badFile } from '../base/errors.js';
import { at } from '../base/lists.js';
import { parseSeconds } from '../base/units.js';
import type { Reporter, Warn } from '../core/progress.js';
import type { Timing } from '../experiments/timings.js';
import { findLoggedTables, type LoggedTable } from './benchmark-log.js';
import { readSize, readTime, startsLikeNumber } from './fields.js';
import { readTable, rowError } from './table.js';
import { splitLines, type TextFile } from './text.js';

const FORMATS =
  'Give the output of osu_latency, IMB PingPong or NetPIPE, a CSV with the header size,duration, or the folder or zip of a run.';

const CSV_HEADER = /^\W*(?:\w+\W+)?(?:size|bytes)\w*\W.{0,12}\bduration|^\W*duration.{0,12}\b(?:size|bytes)/i;

/** Two tables of one network differ by less, in the median. */
const MAX_DISAGREEMENT = 1.25;

export function parseBenchmark(file: TextFile, reporter: Pick<Reporter, 'warn' | 'notice'>): Timing[] {
  const tables = findLoggedTables(file, reporter.warn).filter(
    ({ samples, isPingPong }) => samples.length > 1 || !isPingPong,
  );
  const [first, ...more] = tables.filter(({ isPingPong }) => isPingPong);
  if (!first) return parseDurations(file, reporter.warn) ?? refuse(file.name, tables);

  const other = more.find((table) => !agree(first, table));
  if (other) {
    const cause = `this ping-pong table differs from that at ${first.place}, so they may be of different networks.`;
    throw badFile(other.place, cause, 'Copy the one that you mean into a file of its own.');
  }
  const others = more.length > 0 ? `, with ${more.length} more that agree` : '';
  reporter.notice(`Read ${first.title} at ${first.place}${others}. Its times are one way, so they are doubled.`);
  return [first, ...more].flatMap(({ samples }) =>
    samples.map(({ sizeBytes, seconds }) => ({ sizeBytes, startSeconds: 0, seconds: 2 * seconds })),
  );
}

function agree(a: LoggedTable, b: LoggedTable): boolean {
  const times = new Map(a.samples.map(({ sizeBytes, seconds }) => [sizeBytes, seconds]));
  const logs = b.samples.flatMap(({ sizeBytes, seconds }) =>
    times.has(sizeBytes) ? Math.abs(Math.log(seconds / (times.get(sizeBytes) ?? 0))) : [],
  );
  return logs.length === 0 || median(logs) < Math.log(MAX_DISAGREEMENT);
}

function refuse(name: string, [table]: LoggedTable[]): never {
  if (!table) throw badFile(name, 'holds no table of ping-pong times.', FORMATS);
  const kind = /bandwidth|b\/s|stream/i.test(table.title)
    ? 'a bandwidth table'
    : /gather|reduce|cast|all-?to-?all|barrier|scatter/i.test(table.title)
      ? "a collective's table"
      : 'not known to be a ping-pong';
  throw badFile(
    table.place,
    `this is ${table.title}: ${kind}, which gives no latency.`,
    `${FORMATS} Keep the table's title.`,
  );
}

/** Undefined if the file has no such header. The table ends at the first line after it that has words and no size. */
function parseDurations({ name, text }: TextFile, warn: Warn): Timing[] | undefined {
  const lines = splitLines(text);
  const start = lines.findIndex((line) => CSV_HEADER.test(line.slice(0, 200)));
  if (start < 0) return undefined;
  const isProse = (line: string): boolean => /^[^\d#/]*[a-z]{2,}[\s:]+\S/i.test(line) && !CSV_HEADER.test(line);
  const end = lines.findIndex((line, index) => index > start + 2 && isProse(line));
  const table = lines.map((line, index) =>
    index < start || (end >= 0 && index >= end) ? '' : index === start ? line.replace(/^#\s*/, '') : line,
  );

  const timings: Timing[] = [];
  let [sizeColumn, timeColumn, width, unit] = [0, 1, 2, ''];
  readTable(
    { name, text: table.join('\n') },
    {
      warn,
      isData: ({ fields }) => fields.some(startsLikeNumber),
      onHeader(row) {
        const { fields } = row;
        if (fields.some((field) => /^duration/i.test(field))) {
          [sizeColumn = 0, timeColumn = 1] = [/^(size|bytes)/i, /^duration/i].map((pattern) =>
            fields.findIndex((field) => pattern.test(field)),
          );
          width = fields.length;
        }
        const unitOf = (column: number): string =>
          /(?:^|[([_ ])([mnuµμ]?s|[kmg]i?b)(?:ec)?[)\]]?$/i.exec(fields[column] ?? '')?.[1] ?? '';
        if (/b$/i.test(unitOf(sizeColumn)))
          throw rowError(row, 'the sizes are in another unit.', 'Convert them to bytes.');
        unit = unitOf(timeColumn).toLowerCase() || unit;
      },
      onRow(row) {
        const { fields, place } = row;
        if (fields.length > width || fields.length <= Math.max(sizeColumn, timeColumn)) {
          throw rowError(
            row,
            `the row has ${fields.length} fields, not ${width}.`,
            'With decimal commas, separate the fields with semicolons.',
          );
        }
        const seconds = readTime(at(fields, timeColumn), place) * (parseSeconds(`1${unit}`) ?? 1);
        timings.push({ sizeBytes: readSize(at(fields, sizeColumn), row), startSeconds: 0, seconds });
      },
    },
  );
  warn({
    code: 'assumed-round-trip',
    message: `The durations in ${name} are assumed to be round trips, in ${unit === '' || unit === 's' ? 'seconds' : unit}.`,
    remedy: 'If they are one-way times, double them first.',
  });
  return timings;
}
