// The old tool's load test: rank,operation,bytes,start,duration, in milliseconds, with one rank on each host.
// Ranks join step by step and stay to the end, so the steps show in how many rows each rank has.
import { posix } from 'node:path';
import { max, min } from 'simple-statistics';
import { badFile, quote } from '../../base/errors.js';
import { MAX_TIMINGS_BYTES } from '../../base/limits.js';
import { at, groupBy } from '../../base/lists.js';
import type { Warn } from '../../base/progress.js';
import type { PatternName } from '../../base/experiments/table.js';
import type { Timing, Timings } from '../../base/experiments/timings.js';
import { bareName, readSeconds, readSize, readTime, startsLikeNumber, unitsIn } from '../fields.js';
import { assertWidth, readTable, rowError } from '../table.js';
import type { Source, TextFile } from '../text.js';

export interface LoadTest {
  hosts: number;
  timings: Timings;
}

/** `ranksEach` turns the ranks of a step into its scale. */
const FILES: { name: string; pattern: PatternName; operation: RegExp; ranksEach: number }[] = [
  { name: 'load_send.csv', pattern: 'Pairs', operation: /^(send|recv)$/, ranksEach: 2 },
  { name: 'load_sendrecv_same.csv', pattern: 'PairsBothWays', operation: /^sendrecv$/, ranksEach: 2 },
  { name: 'load_sendrecv_diff.csv', pattern: 'Shift', operation: /^sendrecv$/, ranksEach: 1 },
  { name: 'load_alltoall.csv', pattern: 'WholeAlltoall', operation: /^alltoall$/, ranksEach: 1 },
];

const COLUMNS_ADVICE = 'Each row is rank,operation,bytes,start,duration, in milliseconds.';

type RankTiming = Timing & { rank: number };

export function readLoadTest(source: Source, warn: Warn): LoadTest {
  const test: LoadTest = { hosts: 0, timings: {} };
  for (const { name, pattern, operation, ranksEach } of FILES) {
    const found = source.names.find(
      (some) => posix.basename(some).toLowerCase().endsWith(name) && !posix.basename(some).startsWith('.'),
    );
    const file = found === undefined ? undefined : source.read(found, MAX_TIMINGS_BYTES);
    const rows = file ? parseRows(file, operation, warn) : [];
    if (!file || rows.length === 0) continue;
    test.timings[pattern] = [...groupBy(rows, ({ sizeBytes }) => sizeBytes).values()].flatMap((some) =>
      inSteps(some, ranksEach, file.name),
    );
    test.hosts = rows.reduce((hosts, { rank }) => Math.max(hosts, rank + 1), test.hosts);
  }
  if (test.hosts > 1) return test;
  throw badFile(
    source.path,
    'holds no load test.',
    `Give the folder with any of ${FILES.map(({ name }) => name).join(', ')}.`,
  );
}

function parseRows(file: TextFile, operation: RegExp, warn: Warn): RankTiming[] {
  const rows: RankTiming[] = [];
  readTable(file, {
    warn,
    isData: ({ fields }) => fields.filter(startsLikeNumber).length >= 3,
    onHeader(row) {
      const unit = (
        unitsIn(row.fields) ?? row.fields.map((field) => /[([_ ]([nuµμ]?s)[)\]]?$/.exec(field)?.[1] ?? '')
      ).find((some) => /^(s|[nuµμ]s)/.test(some));
      if (unit) throw rowError(row, `${quote(unit)} shows that a column is in another unit.`, COLUMNS_ADVICE);
    },
    onRow(row) {
      const [rank = '', name = '', size = '', start = '', duration = ''] = row.fields;
      assertWidth(row, 5, 5, COLUMNS_ADVICE);
      if (!/^\d{1,6}([.,]0+)?$/.test(rank)) throw rowError(row, `${quote(rank)} is not a rank.`, COLUMNS_ADVICE);
      if (!operation.test(bareName(name)))
        throw rowError(row, `${quote(name)} does not belong in this file.`, COLUMNS_ADVICE);
      rows.push({
        rank: Number.parseInt(rank),
        sizeBytes: readSize(size, row),
        startSeconds: readSeconds(start, 'start', row) / 1000,
        seconds: readTime(duration, row.place) / 1000,
      });
    },
  });
  return rows;
}

function inSteps(rows: readonly RankTiming[], ranksEach: number, name: string): Timing[] {
  const byRank = [...groupBy(rows, ({ rank }) => rank).values()].map((own) =>
    own.toSorted((a, b) => b.startSeconds - a.startSeconds),
  );
  const calls = min(byRank.map(({ length }) => length));
  const ranksAt = (stepFromEnd: number): number => byRank.filter(({ length }) => length > stepFromEnd * calls).length;
  const active = Array.from({ length: max(byRank.map(({ length }) => length)) / calls }, (_, step) => ranksAt(step));
  const odd = byRank.find(({ length }) => length % calls !== 0);
  if (odd || active.some((ranks, step) => ranks % 2 !== 0 || ranks === active[step + 1])) {
    const cause = `its steps cannot be told apart: ${odd ? `rank ${at(odd, 0).rank} has ${odd.length} rows, and another has ${calls}` : 'the ranks do not join in pairs, a step at a time'}.`;
    throw badFile(name, cause, 'Give the file as the load test wrote it, or leave it out.');
  }
  // The first call of a step opens connections.
  return byRank.flatMap((own) =>
    own.flatMap(({ sizeBytes, startSeconds, seconds }, index) =>
      calls > 1 && index % calls === calls - 1
        ? []
        : {
            sizeBytes,
            startSeconds,
            seconds,
            scale: at(active, Math.floor(index / calls)) / ranksEach,
          },
    ),
  );
}
