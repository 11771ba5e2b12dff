// Finds the tables of OSU's, Intel's and NetPIPE's benchmarks among the other lines of a job's log.
import { stripVTControlCharacters } from 'node:util';
import { badFile, quote } from '../base/errors.js';
import { MAX_LINE_CHARACTERS, MAX_ROWS } from '../base/limits.js';
import { at } from '../base/lists.js';
import type { Warn } from '../core/progress.js';
import type { Sample } from '../experiments/timings.js';
import { readSize, readTime, withDecimalPoint } from './fields.js';
import { splitLines, type TextFile } from './text.js';

export interface LoggedTable {
  /** `file:line` of its first row. */
  place: string;
  /** What it measures, for messages: "the OSU MPI Bandwidth Test". */
  title: string;
  isPingPong: boolean;
  /** One way. Only those of a ping-pong mean anything. */
  samples: Sample[];
}

/** What the lines above say of the rows that follow. */
interface Heading {
  title: string;
  isPingPong: boolean;
  /** The column of the time in microseconds, once the line that names the columns has come. */
  column?: number;
}

/** What launchers put before each line: a time, and a rank. */
const LINE_PREFIX = /^(?:\w{3} \w{3} +\d+ [\d:]{8} \d{4})?(?:\[[\w@.,:\- ]+\](?:<std\w+>:?)?|<std\w+>:|\s*\d+:(?=\s))*/;

/** Stray lines, such as a library's warnings, may fall inside a table. */
const MAX_STRAY_LINES = 20;

export function findLoggedTables({ name, text }: TextFile, warn: Warn): LoggedTable[] {
  const tables: LoggedTable[] = [];
  let heading: Heading | undefined;
  let open: (LoggedTable & { width: number }) | undefined;
  let strays = 0;
  const lines = splitLines(text);
  if (lines.length > MAX_ROWS)
    throw badFile(name, `has more than the limit of ${MAX_ROWS} rows.`, 'Cut the table out of it.');

  lines.forEach((raw, index) => {
    const place = `${name}:${index + 1}`;
    const line = tidy(raw);
    const next = headingAfter(line, heading);
    if (next) [heading, open, strays] = [next, undefined, 0];
    if (next || line === '') return;

    const fields = fieldsOf(line);
    const row =
      netpipeRow(line, fields, heading) ??
      (heading?.column === undefined ? undefined : headedRow(fields, heading, place, open?.width));
    if (!row) {
      if (++strays > MAX_STRAY_LINES) [heading, open] = [undefined, undefined];
      return;
    }
    strays = 0;
    if (index === lines.length - 1 && isCutOff(fields, fieldsOf(tidy(lines[index - 1] ?? '')))) {
      warn({
        code: 'torn-line',
        message: `${place}: the last row looks cut off, and is dropped.`,
        remedy: 'If it is whole, end the file with a new line.',
      });
      return;
    }
    const { sample, title, isPingPong } = row;
    if (open?.title !== title || sample.sizeBytes < at(open.samples, -1).sizeBytes) {
      open = { place, title, isPingPong, samples: [], width: fields.length };
      tables.push(open);
    }
    open.samples.push(sample);
  });
  return tables;
}

/** Without a launcher's prefix, colours, quotes, and a comment after the values. */
function tidy(line: string): string {
  return stripVTControlCharacters(line.slice(0, MAX_LINE_CHARACTERS))
    .replace(/["'“”\ufeff]/g, '')
    .replace(LINE_PREFIX, '')
    .trim()
    .replace(/^(\d[^#]*?)\s+(#|\/\/).*/, '$1');
}

/** Commas separate only where nothing else does, because they may be decimal commas. */
function fieldsOf(line: string): string[] {
  return line.split(/[\s;|]/.test(line) ? /,?[\s;|]+/ : ',').filter(Boolean);
}

/** Undefined unless the line is a title, or names columns. */
function headingAfter(line: string, before: Heading | undefined): Heading | undefined {
  const osu = /^#\s*(OSU\b.*?\bTest)\b/i.exec(line.replace(/\s+/g, ' '))?.[1];
  if (osu) return { title: `the ${osu}`, isPingPong: /^OSU MPI(-\w+)? Latency Test$/i.test(osu) };
  const imb = /^#\s*Benchmarking\s+([\w-]+)/i.exec(line)?.[1];
  if (imb) return { title: `IMB's ${imb}`, isPingPong: /^PingPong/i.test(imb) };
  if (/^(Streaming in one direction|Passing data in both directions)/i.test(line)) {
    return { title: "NetPIPE's stream or exchange", isPingPong: false };
  }
  if (!/^#\s*(size|bytes|repetitions)\b/i.test(line) || !/latency|usec|b\/s|\(us\)/i.test(line)) return undefined;

  // A title counts for one table, or for several with the same columns, as OSU prints for its data types.
  const columns = fieldsOf(line.replace(/^#\s*/, ''));
  const column = /^bytes$/i.test(at(columns, 0))
    ? columns.findIndex((field) => /^t\[usec]$/i.test(field))
    : /latency\s*\(us\)/i.test(line)
      ? 1
      : -1;
  // Only OSU's ping-pong has a latency that is no average.
  const { title, isPingPong } = before ?? {
    title: `a table with no title, under ${quote(line)}`,
    isPingPong: /^#\s*size\W+latency/i.test(line),
  };
  const bandwidth = column < 0 && isPingPong;
  return {
    title: bandwidth ? `a table under ${quote(line)}` : title,
    isPingPong: isPingPong && !bandwidth,
    column: Math.max(0, column),
  };
}

interface Found extends Pick<Heading, 'title' | 'isPingPong'> {
  sample: Sample;
}

function headedRow(fields: string[], heading: Heading, place: string, width = fields.length): Found | undefined {
  const [size = '', time = ''] = [fields[0], fields[heading.column ?? 1]];
  // IMB prints words in place of the figures of a size that it gave up on.
  if (
    !/^[+−-]?\d[\d.,e+]*$/i.test(size) ||
    fields.length !== width ||
    fields.length < 2 ||
    fields.slice(1).some((field) => /[a-z]{4}/i.test(field) && !/^pass/i.test(field))
  )
    return undefined;
  if (!heading.isPingPong) return { ...heading, sample: { sizeBytes: 0, seconds: 0 } };
  return { ...heading, sample: { sizeBytes: readSize(size, { place }), seconds: 1e-6 * readTime(time, place) } };
}

/** A row of np.out, which has no header and is known by its columns agreeing; or a line of NetPIPE's progress. */
function netpipeRow(line: string, fields: string[], heading: Heading | undefined): Found | undefined {
  const progress = /^(\d+) bytes\s+\d+ times\s*-->\s*([\d.]+) Mbps in\s+([\d.]+) usec/.exec(line)?.slice(1);
  const [sizeBytes = 0, megabits = 0, time = 0] = (progress ?? fields).map((field) => Number(withDecimalPoint(field)));
  const seconds = progress ? 1e-6 * time : time;
  // Its megabit is 2^20 bits. For small messages, the rate has more digits than the time.
  const fromRate = (8 * sizeBytes) / (megabits * 2 ** 20);
  const agrees = Math.abs(fromRate - seconds) <= 1e-8 + 0.06 * seconds;
  if (!(progress ?? fields.length === 3) || !Number.isInteger(sizeBytes) || !(seconds > 0) || !(progress ?? agrees))
    return undefined;
  const finer = !progress && Math.abs(fromRate - seconds) <= 1e-8;
  const { title = "NetPIPE's ping-pong", isPingPong = true } = heading?.title.startsWith('NetPIPE') ? heading : {};
  return { title, isPingPong, sample: { sizeBytes, seconds: finer ? fromRate : seconds } };
}

/** These benchmarks print every row's last figure with as many decimals. */
function isCutOff(last: string[], before: string[]): boolean {
  const decimals = (fields: string[]): number => /[.,]\d*$/.exec(fields.at(-1) ?? '')?.[0].length ?? 0;
  return last.length === before.length && decimals(last) < decimals(before);
}
