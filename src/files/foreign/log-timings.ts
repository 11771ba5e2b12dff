// A log of benchmarks on whole hosts, as timings with their layout and their method.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { badFile, quote } from '../../base/errors.js';
import { PATTERNS, type PatternName } from '../../base/experiments/table.js';
import { counted } from '../../base/format.js';
import { MAX_MESSAGE_BYTES } from '../../base/limits.js';
import { at, groupBy } from '../../base/lists.js';
import type { Warn } from '../../base/progress.js';
import type { Log } from '../../base/schema/layouts.js';
import { readSize, withDecimalPoint } from '../fields.js';
import { skippedLine } from '../table.js';
import type { TextFile } from '../text.js';
import { fieldsOf } from './benchmark-heading.js';
import { tornLine } from './benchmark-log.js';
import { findSections, type Section } from './log-sections.js';
import { timedBy, type Timed, type Unused } from './log-methods.js';

export interface JobLayout {
  hosts: number;
  ranksPerHost: number;
}

type Table = Log['tables'][number];

/** Where the log does not say. OSU makes 1,000 steps of a small collective, and 20 to 100 of all else. */
const USUAL_STEPS = 100;

const GAVE_UP = /out-of-mem|time-out|int-overflow/i;

/** With `isRead`, the file's ping-pong is in use elsewhere. */
export function parseLog(file: TextFile, job: JobLayout, isRead: boolean, warn: Warn): Log {
  const tables: Table[] = [];
  const reasons: string[] = [];
  const unused: (Section & Unused)[] = [];
  for (const section of findSections(file)) {
    const timed = timedBy(section);
    if ('cause' in timed) {
      unused.push({ ...section, ...timed });
      continue;
    }
    const { title, pattern, method } = timed;
    const ranks = ranksOf(timed, job, section.place);
    const table: Table = { title, pattern, method, ranks, perHost: Math.min(ranks, job.ranksPerHost), rows: [] };
    readRows(section, table, timed.isBlock ? ranks : 1, reasons, warn);
    if (table.rows.length > 0) tables.push(table);
  }

  const named = ({ suite, name }: Section): string => (suite === 'imb' ? `IMB's ${name}` : `the ${name}`);
  const notRead = unused.filter(({ cause }) => !(isRead && cause.includes('ping-pong')));
  for (const [title, same] of groupBy(notRead, named)) {
    const { place, cause, remedy } = at(same, 0);
    if (tables.length === 0 && !cause.includes('ping-pong'))
      throw badFile(place, `${title} cannot be used: ${cause}.`, remedy);
    warn({ code: 'unused-table', message: `${place}: ${title} is not used: ${cause}.`, remedy });
  }
  if (tables.length === 0 && unused.length === 0) {
    const remedy = "Give the output of Intel's or OSU's benchmarks, with the title and the rows of each table.";
    throw badFile(file.name, 'holds no table of a benchmark with a timed row.', remedy);
  }
  const leftOut = [...groupBy(reasons, (reason) => reason)].map(([reason, { length }]) => ({ reason, rows: length }));
  return { name: basename(file.name), checksum: createHash('sha256').update(file.text).digest('hex'), tables, leftOut };
}

function ranksOf({ title, ranks, jobRanks }: Timed, { hosts, ranksPerHost }: JobLayout, place: string): number {
  const given = hosts * ranksPerHost;
  if ((jobRanks ?? given) === given && (ranks ?? given) >= 2) return ranks ?? given;
  throw badFile(
    place,
    `${title} ran in a job of ${counted(jobRanks ?? given, 'rank')}, and --on ${hosts}x${ranksPerHost} has ${given}.`,
    "Give --on the job's hosts, and the ranks on each. Logs of other jobs get an --on of their own.",
  );
}

/** Adds the rows to the table, and a reason for each that it cannot. */
function readRows(section: Section, table: Table, blocks: number, reasons: string[], warn: Warn): void {
  const { pattern, method, ranks } = table;
  const columns = columnsOf(section);
  if (columns.figure < 0)
    throw badFile(
      section.place,
      `${quote(section.header)} names no time and no rate.`,
      'Give the log as the benchmark wrote it.',
    );
  if (!columns.isSlowest && method.figure === 'slowest') method.figure = 'mean';
  let lastSize = -1;
  for (const { place, line, isTorn } of section.rows) {
    const fields = fieldsOf(line);
    const words = fields.findIndex((field) => !/^\d[\d.,]*(e[+-]?\d+)?$|^-?(nan|inf)$/i.test(field));
    const figures = words < 0 ? fields.length : words;
    const size = columns.size < 0 ? 0 : Number.parseFloat(fields[columns.size] ?? '');
    const goesOn = size > lastSize;
    if (goesOn && GAVE_UP.test(line) && figures < columns.count) {
      reasons.push('the benchmark gave up on the size');
    } else if (isTorn || !goesOn || figures !== columns.count) {
      // Other text of the job may start with a number too.
      if (words >= 0 && figures < 2 && !(goesOn && fields.length === columns.count)) continue;
      warn(isTorn ? tornLine(place) : skippedLine(place, line));
      reasons.push('the row is damaged');
    } else {
      lastSize = size;
      const sizeBytes = columns.size < 0 ? 0 : blocks * readSize(at(fields, columns.size), { place });
      const figure = Number(withDecimalPoint(at(fields, columns.figure)));
      const messages = (method.window ?? 1) * (pattern === 'Window' ? ranks / 2 : 2);
      const seconds = {
        us: 1e-6 * figure,
        messages: messages / figure,
        megabytes: (messages * sizeBytes) / (1e6 * figure),
      }[columns.unit];
      const steps = Math.max(1, Math.round(Number(fields[columns.steps] ?? USUAL_STEPS)) || 1);
      const vector = sizeBytes * (pattern.endsWith('v') ? ranks : 1);
      if (sizeBytes === 0 && isEmptyCall(pattern)) reasons.push('a collective of 0 bytes times nothing');
      else if (!(seconds > 0 && Number.isFinite(seconds))) reasons.push('the figure is 0, or no number');
      else if (vector > MAX_MESSAGE_BYTES) reasons.push("the vector is too long for MPI's counts");
      else table.rows.push({ sizeBytes, seconds, steps });
    }
  }
}

function isEmptyCall(pattern: PatternName): boolean {
  return (
    pattern !== 'Barrier' &&
    pattern !== 'Alltoallv' &&
    (PATTERNS[pattern].group === 'collectives' || pattern.endsWith('v'))
  );
}

/** Their places, which are negative for those that the table lacks. */
interface Columns {
  size: number;
  steps: number;
  figure: number;
  unit: 'us' | 'messages' | 'megabytes';
  isSlowest: boolean;
  /** Of those that hold numbers. */
  count: number;
}

const OSU_COLUMN = /size|iterations|messages\/s|(bandwidth\s*\()?mb\/s|latency\s*\(us\)|lat\s*\(us\)|\bbw\s*\(mb\/s/gi;

/** IMB's rates are passed over, since its megabyte has changed. */
function columnsOf({ suite, header }: Section): Columns {
  const names = suite === 'imb' ? fieldsOf(header) : [...header.matchAll(OSU_COLUMN)].map(([name]) => name);
  const placeOf = (name: RegExp): number => names.findIndex((some) => name.test(some));
  const kinds = [
    [/^t(_max)?\[usec]/i, 'us'],
    [/^t_avg\[usec]|latency/i, 'us'],
    [/messages/i, 'messages'],
    [/mb\/s/i, 'megabytes'],
  ] as const;
  const [name, unit] = kinds.find(([some]) => placeOf(some) >= 0) ?? kinds[0];
  return {
    size: placeOf(/^(#?bytes|size)$/i),
    steps: placeOf(/repetitions|iterations/i),
    figure: placeOf(name),
    unit,
    isSlowest: name === kinds[0][0],
    count: names.length,
  };
}
