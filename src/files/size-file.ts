// One size a line, or one `Op,size` a line.
import { badFile, quote } from '../base/errors.js';
import { at } from '../base/lists.js';
import type { Warn } from '../base/progress.js';
import { BASIC_EXPERIMENTS, isSized } from '../base/experiments/table.js';
import type { SizeList } from '../base/experiments/timings.js';
import { experimentNamed, readSize, startsLikeNumber } from './fields.js';
import { readTable, rowError, type Row } from './table.js';
import type { TextFile } from './text.js';

const COLUMNS_ADVICE = `Write one size a line, or one "Op,size" a line, where Op is one of ${BASIC_EXPERIMENTS.join(', ')}.`;

export function parseSizeFile(file: TextFile, warn: Warn): SizeList {
  const entries: SizeList['entries'] = [];
  let columns: number[] | undefined;
  let width = 0;
  readTable(file, {
    warn,
    isData: ({ fields: [first = '', second, ...more] }) =>
      columns !== undefined ||
      startsLikeNumber(first) ||
      (experimentNamed(first) !== undefined && more.length === 0 && !/^size/i.test(second ?? '')),
    onHeader(row) {
      const named = [/^(op|operation|experiment)$/i, /^(sizes?|bytes)$/i].map((name) =>
        row.fields.findIndex((field) => name.test(field)),
      );
      if (row.separated && !named.includes(-1)) [columns, width] = [named, row.fields.length];
      // Two fields that end in a number are a misspelt experiment sooner than a title.
      if (row.fields.length === 2 && startsLikeNumber(row.fields[1]) && row.separated) entryOf(row);
    },
    onRow(row) {
      // Only a full row is rearranged, so that one with a stray separator is still refused.
      if (columns && row.fields.length === width) row.fields = columns.map((column) => at(row.fields, column));
      const entry = entryOf(row);
      if (entries.length > 0 && !entry.experiment !== !at(entries, 0).experiment) {
        throw rowError(row, 'plain sizes and experiments are mixed.', COLUMNS_ADVICE);
      }
      entries.push(entry);
    },
  });
  if (entries.length === 0) throw badFile(file.name, 'holds no sizes.', COLUMNS_ADVICE);
  return { kind: at(entries, 0).experiment ? 'experiments' : 'sizes', entries };
}

function entryOf(row: Row): SizeList['entries'][number] {
  const [first = '', ...rest] = row.fields;
  // `4 MiB` and `4,00E+05` are one size, though they split like two fields.
  if (startsLikeNumber(first)) {
    const isOneSize =
      rest.length === 0 || (rest.length === 1 && /^([a-z]+|\d+e[+-]?\d+|\d{3}|0{1,2})$/i.test(at(rest, 0)));
    if (!isOneSize || (!row.separated && startsLikeNumber(rest[0])))
      throw rowError(row, 'the line holds more than one value.', COLUMNS_ADVICE);
    return { sizeBytes: readSize(row.fields.join(row.separated ? ',' : ' '), row) };
  }
  const experiment = experimentNamed(first);
  if (!experiment) throw rowError(row, `${quote(first)} is neither a size nor an experiment.`, COLUMNS_ADVICE);
  if (rest.length === 0 && !isSized(experiment)) return { experiment, sizeBytes: experiment === 'Wtime' ? 0 : 1 };
  if (rest.length !== 1) throw rowError(row, `${experiment} needs exactly one size.`, COLUMNS_ADVICE);
  return { experiment, sizeBytes: readSize(at(rest, 0), row) };
}
