// `Limit, Name` rows. A segment starts at each limit, and the name labels the one that ends there.
import { badFile } from '../base/errors.js';
import { MAX_BREAKPOINTS } from '../base/limits.js';
import { at } from '../base/lists.js';
import type { Warn } from '../base/progress.js';
import { protocolAt, type FiniteThresholds } from '../base/protocols.js';
import { readSize, startsLikeNumber } from './fields.js';
import { readTable, rowError } from './table.js';
import type { TextFile } from './text.js';

const COLUMNS_ADVICE =
  'Write a header "Limit, Name", then rows such as "1420, Small", in rising order and with no separator in a number.';

export function parseBreakpoints(file: TextFile, warn: Warn): number[] {
  const limits: number[] = [];
  let column: number | undefined;
  readTable(file, {
    warn,
    isData: ({ fields }) => column !== undefined || startsLikeNumber(fields[0]),
    onHeader({ fields, separated }) {
      const index = fields.findIndex((field) => /^limits?$/i.test(field));
      if (index >= 0 && (separated || fields.length <= 2)) column = index;
    },
    onRow(row) {
      const [text = '', next = ''] = row.fields.slice(column);
      if (/^\d+$/.test(text) && /^(\d{3}|\d+e[+-]?\d+|[kmg]i?b)$/i.test(next)) {
        throw rowError(row, `it is unclear whether "${next}" is part of the limit or a name.`, COLUMNS_ADVICE);
      }
      const limit = readSize(text, row);
      if (limits.length > 0 && limit < at(limits, -1)) {
        throw rowError(
          row,
          `the limits are in the wrong order: ${limit} comes after ${at(limits, -1)}.`,
          COLUMNS_ADVICE,
        );
      }
      if (limits.push(limit) > MAX_BREAKPOINTS)
        throw rowError(row, `more than the limit of ${MAX_BREAKPOINTS} rows.`, 'Keep a few.');
    },
  });
  if (limits.length === 0 && column === undefined) throw badFile(file.name, 'holds no limits.', COLUMNS_ADVICE);
  return limits;
}

export function formatBreakpoints(limits: readonly number[], thresholds: FiniteThresholds): string {
  const rows = limits.map((limit, index) => `${limit}, ${protocolAt(thresholds, limit - 1)}-${index + 1}\n`);
  return `Limit, Name\n${rows.join('')}`;
}
