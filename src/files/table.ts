// Rows of fields, however they are separated, quoted, titled or commented.
import Papa from 'papaparse';
import { badFile, quote, type SmpituneError } from '../base/errors.js';
import { counted } from '../base/format.js';
import { MAX_LINE_CHARACTERS, MAX_ROWS } from '../base/limits.js';
import type { Warn } from '../base/progress.js';
import type { Warning } from '../base/schema/common.js';
import { unitsIn } from './fields.js';
import { lineAt, splitLines, type TextFile } from './text.js';

export interface Row {
  /** `file:line`, for messages. */
  readonly place: string;
  fields: string[];
  /** False if only spaces stand between the fields, as between the words of a title. */
  separated: boolean;
}

export interface TableReader {
  /** Whether a line is meant as data. Before the first such line come titles and a header; after it, all is data. */
  isData(row: Row): boolean;
  onHeader?(row: Row): void;
  onRow(row: Row): void;
  warn: Warn;
}

const MAX_TITLE_LINES = 20;

/** A line that needs none of the care below: what the tools themselves write. */
const PLAIN = /^\w[\w.,+-]*[\w.]$/;

/** `#N/A` and its like are a spreadsheet's errors, not comments. */
const COMMENT = /^["']?(#(?!N\/A|NAME\?|(DIV\/0|VALUE|REF|NUM|NULL)!)|\/\/|%|--\s)|^```|^"?sep=.?"?$/i;

export function readTable(file: TextFile, reader: TableReader): void {
  assertFewLines(file);
  const titles: string[] = [];
  let inData = false;
  splitLines(file.text).forEach((line, index) => {
    const row = new LineRow(file.name, index + 1);
    if (line.length > MAX_LINE_CHARACTERS) {
      throw rowError(
        row,
        `the line is longer than the limit of ${MAX_LINE_CHARACTERS} characters.`,
        'Put one row on each line.',
      );
    }
    row.fields = PLAIN.test(line) ? line.split(',') : fieldsOf(line, row);
    if (row.fields.length === 0) return;
    inData ||= reader.isData(row);
    if (!inData) {
      skipTitle(row, titles, reader);
    } else if (titles.length === 0 || !titles.slice(-2).includes(row.fields.join())) {
      // The header comes again where files were joined.
      reader.onRow(row);
    }
  });
}

export function rowError(row: Row, cause: string, remedy: string): SmpituneError {
  return badFile(row.place, cause, remedy);
}

export function skippedLine(place: string, line: string): Warning {
  return {
    code: 'skipped-line',
    message: `${place}: ${quote(line)} is no whole row, and is skipped.`,
    remedy: 'If it is meant as data, correct it.',
  };
}

/** An empty last field has been dropped, so it shows as a missing one. */
export function assertWidth(row: Row, least: number, most: number, columns: string): void {
  const { length } = row.fields;
  if (length >= least && length <= most) return;
  const advice =
    length > most
      ? 'With decimal commas, separate the fields with semicolons.'
      : 'Fill in what is empty or missing, or remove the row.';
  throw rowError(
    row,
    `the row has ${counted(length, 'field')}, not ${length > most ? most : least}.`,
    `${columns} ${advice}`,
  );
}

class LineRow implements Row {
  fields: string[] = [];
  separated = true;

  constructor(
    private readonly name: string,
    private readonly line: number,
  ) {}

  get place(): string {
    return `${this.name}:${this.line}`;
  }
}

function assertFewLines({ name, text }: TextFile): void {
  const ends = /\r\n?|\n/g;
  for (let lines = 0; ends.test(text); lines++) {
    if (lines < MAX_ROWS) continue;
    throw badFile(
      `${name}:${lineAt(text, ends.lastIndex - 1)}`,
      `has more than the limit of ${MAX_ROWS} rows.`,
      'Split or thin the file.',
    );
  }
}

function skipTitle(row: Row, titles: string[], reader: TableReader): void {
  const text = row.fields.join();
  if (titles.push(text) > MAX_TITLE_LINES) {
    throw rowError(
      row,
      `no data in the first ${MAX_TITLE_LINES} lines.`,
      'Check that it is the right file; start comments with #.',
    );
  }
  reader.onHeader?.(row);
  // A lone word that names no column, a line that starts with a size or has a time, or a short one that ends in a number
  // may be a damaged row.
  const lone = row.fields.length === 1 && !/^(message|msg)?_?(size|byte|length|limit)/i.test(text);
  if (unitsIn(row.fields) || /^[-,]*$/.test(text)) return;
  if (lone || /^\d+,/.test(text) || (row.fields.length === 2 && /,\d+$/.test(text)) || /\de-\d/i.test(text)) {
    reader.warn({
      code: 'skipped-line',
      message: `${row.place}: ${quote(row.fields.join(' '))} is read as a title.`,
      remedy: 'If it is meant as data, correct it.',
    });
  }
}

function fieldsOf(rawLine: string, row: Row): string[] {
  // Removed here: a mark left by joining files, and the end-of-file character of DOS.
  const whole = rawLine.replaceAll('\ufeff', '').replaceAll('\x1a', '').trim();
  if (COMMENT.test(whole)) return [];
  const line = whole
    .replace(/[“”]/g, '"')
    .replace(/[‘’]/g, "'")
    .replace(/\s(#|\/\/)[^"]*$/, '');
  const delimiter = delimiterOf(line.replace(/"[^"]*"/g, 'q'));
  row.separated = delimiter !== ' ';
  const spaced = delimiter === ' ' ? line.replace(/\s+/g, ' ') : line;
  const fields = (spaced.includes('"') ? unquote(spaced, delimiter, row) : spaced.split(delimiter)).map((field) =>
    field
      .trim()
      .replace(/^'(.*)'$/, '$1')
      .trim(),
  );
  // Spreadsheets pad rows to the widest one, and columns get aligned with several tabs.
  while (fields.at(-1) === '') fields.pop();
  return delimiter === '\t' ? fields.filter(Boolean) : fields;
}

/** Commas give way to any other separator, because they may be decimal commas. */
function delimiterOf(line: string): string {
  if (line.includes(';')) return ';';
  if (line.includes('|')) return '|';
  const separatingComma = /(?<!\d),|,(?!\d)/.test(line);
  if (separatingComma) return ',';
  if (line.includes('\t')) return '\t';
  return /\S\s+\S/.test(line) ? ' ' : ',';
}

function unquote(line: string, delimiter: string, row: Row): string[] {
  // A quote counts only at the very start of a field, and people type a space after the comma.
  const tight = delimiter === ' ' ? line : line.replace(/([,;|\t]) +"/g, '$1"');
  const { data, errors } = Papa.parse<string[]>(tight, { delimiter, newline: '\n' });
  const [fields = []] = data;
  if (errors.length > 0) throw rowError(row, 'a quote is not closed.', 'Close or remove the quote.');
  // A spreadsheet that took a whole row for one cell saves it inside one pair of quotes.
  const [only = ''] = fields;
  return fields.length === 1 && /[a-z_]{3}[,;]|[,;] ?[a-z]{3}/i.test(only)
    ? fieldsOf(only.replaceAll('"', ''), row)
    : fields;
}
