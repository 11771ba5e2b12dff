// Finds the tables of OSU's, Intel's and NetPIPE's benchmarks among the other lines of a job's log.
import { stripVTControlCharacters } from 'node:util';
import { badFile } from '../../base/errors.js';
import { MAX_LINE_CHARACTERS, MAX_ROWS } from '../../base/limits.js';
import type { Warn } from '../../base/progress.js';
import type { Sample } from '../../base/experiments/timings.js';
import type { Warning } from '../../base/schema/common.js';
import { fieldsOf, headingAfter, type Heading } from './benchmark-heading.js';
import { readSize, readTime, startsLikeNumber, withDecimalPoint } from '../fields.js';
import { skippedLine } from '../table.js';
import { splitLines, type TextFile } from '../text.js';

export interface LoggedTable extends Omit<Heading, 'columns' | 'unitSeconds' | 'named'> {
  /** `file:line` of its first row. */
  place: string;
  /** One way. Those of an unusable table mean nothing. */
  samples: Sample[];
}

type Found = Heading & { sample: Sample; width: number };

/** What launchers put before each line: a time, and a rank. */
const LINE_PREFIX = /^(?:\w{3} \w{3} +\d+ [\d:]{8} \d{4})?(?:\[[\w@.,:\- ]+\](?:<std\w+>:?)?|<std\w+>:|\s*\d+:(?=\s))*/;

/** After more lines of other text, such as a library's warnings, only a larger size continues a table. */
export const MAX_STRAY_LINES = 20;

export function findLoggedTables({ name, text }: TextFile, warn: Warn): LoggedTable[] {
  const tables: LoggedTable[] = [];
  let heading: Heading | undefined;
  let last: Found | undefined;
  let strays = 0;
  let above: string[] = [];
  // Lines of figures that nothing has claimed yet. A table that starts after them shows that they were its rows.
  let unread: { width: number; warning: Warning }[] = [];
  const lines = linesOf({ name, text });

  lines.forEach((raw, index) => {
    const place = `${name}:${index + 1}`;
    const line = tidy(raw);
    const isFar = strays > MAX_STRAY_LINES;
    const next = headingAfter(line, isFar ? undefined : heading, above);
    if (/[a-z]/i.test(line)) above = [...above.slice(-MAX_STRAY_LINES), line];
    if (next) [heading, last, strays, above, unread] = [next, undefined, 0, [], []];
    if (next || line === '') return;

    const fields = fieldsOf(line);
    const goesOn = Number.parseFloat(fields[heading?.columns?.[0] ?? 0] ?? '') > (last?.sample.sizeBytes ?? -1);
    const headed = (): Found | undefined =>
      isFar && !(last && goesOn) ? undefined : headedRow(fields, heading, place, last, goesOn);
    // A header decides the rows that follow it. Only where its table has ended may the figures speak for themselves.
    const isOfHeading = last ? last.columns !== undefined && goesOn : above.every((text) => text.startsWith('#'));
    const row = (isOfHeading ? headed() : undefined) ?? netpipeRow(line, fields, heading) ?? headed();
    if (!row) {
      const open = last ?? (heading?.columns && heading);
      const isRowLike = goesOn || (startsLikeNumber(line) && fields.length >= (last?.width ?? 2));
      const isSkipped = open && !open.unusable && isRowLike && !isFar;
      if (isSkipped) warn(skippedLine(place, line));
      else if (startsLikeNumber(line)) unread.push({ width: fields.length, warning: skippedLine(place, line) });
      // However many rows cannot be read, the table goes on.
      if (!(isSkipped && goesOn)) strays++;
      return;
    }
    if (!row.unusable) for (const { width, warning } of unread) if (Math.abs(width - row.width) <= 1) warn(warning);
    [strays, above, unread] = [0, [], []];
    if (index === lines.length - 1 && isCutOff(fields, fieldsOf(tidy(lines[index - 1] ?? '')))) {
      warn(tornLine(place));
      return;
    }
    const { sample, title, unusable } = row;
    if (last?.title !== title || sample.sizeBytes < last.sample.sizeBytes)
      tables.push({ place, title, unusable, samples: [] });
    tables.at(-1)?.samples.push(sample);
    last = row;
  });
  return tables;
}

export function linesOf({ name, text }: TextFile): string[] {
  const lines = splitLines(text);
  if (lines.length <= MAX_ROWS) return lines;
  throw badFile(name, `has more than the limit of ${MAX_ROWS} rows.`, 'Cut the table out of it.');
}

export function tornLine(place: string): Warning {
  return {
    code: 'torn-line',
    message: `${place}: the last row looks cut off, and is dropped.`,
    remedy: 'If it is whole, end the file with a new line.',
  };
}

/** Without a launcher's prefix, colours, quotes, and a comment after the values. */
export function tidy(line: string): string {
  return stripVTControlCharacters(line.slice(0, MAX_LINE_CHARACTERS))
    .replace(/["'“”\ufeff]/g, '')
    .replace(LINE_PREFIX, '')
    .replace(/±|\+\/-/g, ' ')
    .trim()
    .replace(/^(\d[^#]*?)\s+(#|\/\/).*/, '$1');
}

/** A note may follow the figures of a row whose size `goesOn` from the last. IMB prints words for a size that it gave up on. */
function headedRow(
  fields: string[],
  heading: Heading | undefined,
  place: string,
  last: Found | undefined,
  goesOn: boolean,
): Found | undefined {
  if (!heading?.columns) return undefined;
  const [size = '', time = ''] = heading.columns.map((column) => fields[column]);
  const words = fields.findIndex((field) => /[a-z]{3}|^[<(*[-]+$/i.test(field) && !/^(nan|inf)/i.test(field));
  const figures = words < 0 ? fields.length : words;
  const width = last?.width ?? figures;
  const fits = words < 0 ? figures === width : figures >= width && goesOn;
  if (
    !fits ||
    figures > (heading.named ?? Infinity) ||
    figures <= Math.max(1, ...heading.columns) ||
    !startsLikeNumber(fields[0]) ||
    !/^[+−-]?\d[\d.,e+]*$/i.test(size)
  )
    return undefined;
  const sample = heading.unusable
    ? { sizeBytes: 0, seconds: 0 }
    : { sizeBytes: readSize(size, { place }), seconds: (heading.unitSeconds ?? 0) * readTime(time, place) };
  return { ...heading, sample, width };
}

/** A row of np.out, which has no header and is known by its columns agreeing; or a line of NetPIPE's progress. */
function netpipeRow(line: string, fields: string[], heading: Heading | undefined): Found | undefined {
  const figures = fields.map((field) => Number(withDecimalPoint(field)));
  const sample = fromProgress(line) ?? fromNetpipe3(figures) ?? fromNetpipe5(figures);
  if (!sample || !Number.isInteger(sample.sizeBytes) || !(sample.seconds > 0)) return undefined;
  return {
    ...(heading?.title.startsWith('NetPIPE') ? heading : { title: "NetPIPE's ping-pong" }),
    sample,
    width: fields.length,
  };
}

function fromProgress(line: string): Sample | undefined {
  const [, size, time, unit] = /^(\d+) bytes\s+\d+ times\s*-->\s*[\d.]+ Mbps in\s+([\d.]+) (u?)sec/.exec(line) ?? [];
  return size === undefined ? undefined : { sizeBytes: Number(size), seconds: Number(time) * (unit ? 1e-6 : 1) };
}

/** Bytes, megabits of 2^20 a second, and seconds. For small messages, the rate has more digits than the time. */
function fromNetpipe3([sizeBytes = 0, megabits = 0, seconds = NaN, ...more]: number[]): Sample | undefined {
  const fromRate = (8 * sizeBytes) / (megabits * 2 ** 20);
  const apart = Math.abs(fromRate - seconds);
  return more.length === 0 && apart <= 1e-8 + 0.06 * seconds
    ? { sizeBytes, seconds: apart <= 1e-8 ? fromRate : seconds }
    : undefined;
}

/** Bytes; the mean, least and greatest Gbit/s, to three decimals; and microseconds. Below 1 µs, the greatest is wrong. */
function fromNetpipe5([sizeBytes = 0, rate = 0, least = 0, , time = 0, ...more]: number[]): Sample | undefined {
  const agrees = Math.abs((8e-3 * sizeBytes) / time - rate) <= 6e-4 + 0.06 * rate && least <= rate;
  return more.length === 0 && agrees ? { sizeBytes, seconds: 1e-6 * time } : undefined;
}

/** These benchmarks print every row's last figure with as many decimals. */
export function isCutOff(last: string[], before: string[]): boolean {
  const decimals = (fields: string[]): number => /[.,]\d*$/.exec(fields.at(-1) ?? '')?.[0].length ?? 0;
  return last.length === before.length && decimals(last) < decimals(before);
}
