// PREFIX_Op.csv: operation,bytes,start,duration. A ping-pong is an MPI_Send row and then an MPI_Recv row.
// A timing on more than the pair has its scale in a fifth column, and a load each flow's share of the time in a sixth.
import { quote } from '../base/errors.js';
import { at } from '../base/lists.js';
import type { Warn } from '../base/progress.js';
import { MAX_FLOWS } from '../base/experiments/capacity.js';
import { isBasic, type Experiment } from '../base/experiments/table.js';
import type { Timing } from '../base/experiments/timings.js';
import { bareName, experimentNamed, isPlainUnit, readSeconds, readSize, startsLikeNumber, unitsIn } from './fields.js';
import { assertWidth, readTable, rowError, type Row } from './table.js';
import type { TextFile } from './text.js';

const COLUMN_NAMES = [
  /^(op|func|call|name|type)/i,
  /^(bytes|size|msg|message)/i,
  /^(start|timestamp)/i,
  /^(dur|time$|time\W|elapsed)/i,
];
const COLUMNS_ADVICE = 'Each row is operation,bytes,start,duration.';

export function formatTimings(experiment: Experiment, timings: readonly Timing[]): string {
  const row = (name: string, { sizeBytes, startSeconds, scale, flowShares }: Timing, seconds: number): string =>
    `MPI_${name},${sizeBytes},${startSeconds.toFixed(6)},${seconds.toExponential(6).replace(/(?<=e[+-])(?=\d$)/, '0')}${scale === undefined ? '' : `,${scale}`}${
      flowShares
        ? `,${flowShares
            .slice(0, MAX_FLOWS)
            .map((share) => share.toFixed(3))
            .join(' ')}`
        : ''
    }\n`;
  return timings
    .map((timing) =>
      experiment === 'PingPong'
        ? row('Send', timing, timing.seconds) + row('Recv', timing, timing.echoSeconds ?? 0)
        : row(experiment, timing, timing.seconds + (timing.echoSeconds ?? 0)),
    )
    .join('');
}

export function parseTimings(file: TextFile, experiment: Experiment, warn: Warn): Timing[] {
  const timings: Timing[] = [];
  const expected = experiment === 'PingPong' ? ['send', 'recv'] : [experiment.toLowerCase()];
  const names = new Map<string, string>();
  let columns = [0, 1, 2, 3];
  let width = isBasic(experiment) ? 4 : 6;
  let unpaired: Row | undefined;
  let lastRows: [Row?, Row?] = [];

  readTable(file, {
    warn,
    isData,
    onHeader(row) {
      const found = COLUMN_NAMES.map((name) => row.fields.findIndex((field) => name.test(field)));
      if (!found.includes(-1)) [columns, width] = [found, row.fields.length];
      assertHeader(row, !found.includes(-1));
    },
    onRow(row) {
      assertWidth(row, Math.max(...columns) + 1, width, COLUMNS_ADVICE);
      const field = (column: number): string => at(row.fields, at(columns, column));
      const name = names.get(field(0)) ?? bareName(field(0));
      names.set(field(0), name);
      if (!expected.includes(name)) {
        throw rowError(
          row,
          `${quote(field(0))} does not belong in a ${experiment} file.`,
          'Correct or remove the row.',
        );
      }
      const sizeBytes = readSize(field(1), row);
      const startSeconds = readSeconds(field(2), 'start', row);
      const seconds = readSeconds(field(3), 'duration', row);
      lastRows = [lastRows[1], row];
      if (experiment === 'PingPong' && name === 'recv') {
        if (!unpaired) throw lonely(row, 'MPI_Recv', 'MPI_Send row before it');
        if (at(timings, -1).sizeBytes !== sizeBytes)
          throw lonely(unpaired, 'MPI_Send', 'MPI_Recv row of the same size after it');
        at(timings, -1).echoSeconds = seconds;
        unpaired = undefined;
        return;
      }
      if (unpaired) throw lonely(unpaired, 'MPI_Send', 'MPI_Recv row after it');
      if (experiment === 'PingPong') unpaired = row;
      const timing: Timing = { sizeBytes, startSeconds, seconds };
      const [scale, shares] = isBasic(experiment) ? [] : row.fields.slice(4);
      if (scale !== undefined) timing.scale = readSize(scale, row);
      if (shares !== undefined) timing.flowShares = shares.split(' ').map((share) => readSeconds(share, 'share', row));
      timings.push(timing);
    },
  });
  if (unpaired) throw lonely(unpaired, 'MPI_Send', 'MPI_Recv row after it');
  if (!/[\r\n]$/.test(file.text.slice(-1))) assertWhole(lastRows, at(columns, 3));
  return timings;
}

/** The text without what a killed writer left half done: a last line with no end, or a ping-pong with no echo. */
export function withoutTornEnd(text: string): string {
  const whole = text.slice(0, text.lastIndexOf('\n') + 1);
  const lastLineStart = whole.lastIndexOf('\n', whole.length - 2) + 1;
  return whole.startsWith('MPI_Send,', lastLineStart) ? whole.slice(0, lastLineStart) : whole;
}

/** A title may name the operation too, but it is in words and has fewer numbers. */
function isData({ fields, separated }: Row): boolean {
  const numbers = fields.filter(startsLikeNumber).length;
  if (/^mpi_\w+$/i.test(at(fields, 0))) return numbers >= 2 || (separated && (numbers > 0 || fields.length === 4));
  return numbers >= 2 && fields.some(isOperation);
}

function isOperation(field: string): boolean {
  return /^mpi_\w+$/i.test(field) || bareName(field) === 'send' || experimentNamed(field) !== undefined;
}

function assertHeader(row: Row, namesColumns: boolean): void {
  if (row.fields.length >= 3 && row.fields.slice(1).every(startsLikeNumber)) {
    throw rowError(row, `${quote(at(row.fields, 0))} is not an MPI operation.`, COLUMNS_ADVICE);
  }
  const unit = /[([_ ](ms|[uµμ]s|ns|[kmg]i?b)[)\]]?$/i;
  const scaled = namesColumns
    ? row.fields.find((field) => unit.test(field))
    : unitsIn(row.fields)?.find((some) => !isPlainUnit(some));
  if (scaled !== undefined)
    throw rowError(row, `${quote(scaled)} shows that a column is in another unit.`, 'Convert it to seconds or bytes.');
}

/** Cutting `2.31e-06` short leaves a valid number that is a million times too large. */
function assertWhole([before, last]: [Row?, Row?], column: number): void {
  const [previous = '', final = ''] = [before?.fields[column], last?.fields[column]];
  if (last && /e-\d\d$/i.test(previous) && /^[1-9]([.,]\d*)?(e-0)?$/i.test(final)) {
    throw rowError(
      last,
      `the last row is cut off: its duration is ${quote(final)}.`,
      'Remove that row, and its partner in a ping-pong file.',
    );
  }
}

function lonely(row: Row, name: string, partner: string): Error {
  return rowError(
    row,
    `this ${name} row has no ${partner}.`,
    'A ping-pong is two rows. Restore the partner, or remove this row.',
  );
}
