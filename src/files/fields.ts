// The values that users' files hold, with a message for each way they can be wrong.
import { badFile, quote } from '../base/errors.js';
import { MAX_MESSAGE_BYTES } from '../base/limits.js';
import { parseSize } from '../base/units.js';
import { BASIC_EXPERIMENTS, type Experiment } from '../base/experiments/table.js';

/** `file:line`. Rows compute it only when it is needed. */
interface Placed {
  readonly place: string;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Room for a start given as a date, and small enough that no sum or square overflows. */
const MAX_SECONDS = 1e12;

/** A thousand in one country is one in another. */
const AMBIGUOUS = /^[1-9]\d{0,2}[.,]\d{3}$/;

/** Thousands that cannot be a fraction: several groups, or a space or an apostrophe between them. */
const GROUPED = /^[1-9]\d{0,2}((,\d{3}){2,}|(\.\d{3}){2,}|([\s'’_]\d{3})+)$/;

export function startsLikeNumber(text: string | undefined): boolean {
  return /^[+−-]?[.,]?\d/.test(text ?? '');
}

export function readSize(text: string, where: Placed): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  const { place } = where;
  assertUnambiguous(text, place);
  const size = parseSize(GROUPED.test(text) ? text.replace(/\D/g, '') : withDecimalPoint(text));
  if (size !== undefined) return size;
  throw badFile(
    place,
    `${quote(text)} is not a size.`,
    `Write a whole number of bytes from 0 to ${MAX_MESSAGE_BYTES}.`,
  );
}

export function readSeconds(text: string, what: string, where: Placed): number {
  const digits = withDecimalPoint(text);
  const seconds = DECIMAL.test(digits) ? Number(digits) : NaN;
  if (seconds >= 0 && seconds <= MAX_SECONDS) return seconds;
  const cause = seconds < 0 ? 'is negative' : seconds > 0 ? 'is too large' : 'is not a number';
  throw badFile(where.place, `the ${what} ${quote(text)} ${cause}.`, 'Correct or remove the row.');
}

/** In any unit. */
export function readTime(text: string, place: string): number {
  const time = readSeconds(text, 'time', { place });
  if (time > 0) return time;
  throw badFile(place, 'the time is 0, which no message takes.', 'Correct or remove the row.');
}

export function assertUnambiguous(text: string, place: string): void {
  if (!AMBIGUOUS.test(text)) return;
  throw badFile(
    place,
    `${quote(text)} is ambiguous: it may be a fraction or thousands.`,
    'Write the digits with no separator.',
  );
}

const UNITS = /^(?:[([]?(b|bytes?|[kmg]i?b|s|secs?|seconds?|[mnuµμ]s(?:ecs?)?|(?:milli|micro|nano)seconds?)[)\]]?)$/i;

/** The units in a row that holds nothing else of weight, such as `-,B,s,s` under a header. Undefined for any other row. */
export function unitsIn(fields: readonly string[]): string[] | undefined {
  const units = fields.map((field) => UNITS.exec(field)?.[1]?.toLowerCase() ?? '');
  const rest = fields.filter((_, index) => units[index] === '');
  return rest.length < fields.length &&
    rest.length <= 2 &&
    !rest.some(startsLikeNumber) &&
    units.some((unit) => /s(ec\w*)?$/.test(unit) && !/^b/.test(unit))
    ? units
    : undefined;
}

export function isPlainUnit(unit: string): boolean {
  return /^(b|bytes?|s|secs?|seconds?|)$/.test(unit);
}

export function withDecimalPoint(text: string): string {
  return text.replace(',', '.').replaceAll('−', '-');
}

/** `Recv`, `recv` or `MPI_Recv`. */
export function experimentNamed(text: string): Experiment | undefined {
  const name = bareName(text);
  return BASIC_EXPERIMENTS.find((experiment) => experiment.toLowerCase() === name);
}

export function bareName(text: string): string {
  return text.toLowerCase().replace(/^mpi_|[\s_-]/g, '');
}
