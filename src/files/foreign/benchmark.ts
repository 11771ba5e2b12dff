// A benchmark's table as the round trips of a run.
import { median } from 'simple-statistics';
import { badFile } from '../../base/errors.js';
import { formatBytes } from '../../base/format.js';
import { at, groupBy } from '../../base/lists.js';
import type { Reporter } from '../../base/progress.js';
import type { Sample, Timing } from '../../base/experiments/timings.js';
import { findLoggedTables, type LoggedTable } from './benchmark-log.js';
import { parseDurations } from './durations-csv.js';
import type { TextFile } from '../text.js';

const FORMATS =
  'Give the output of osu_latency, IMB PingPong or NetPIPE with its rows, a CSV with a header such as "size,latency (us)", or the folder or zip of a run.';

/** Two tables of one network differ by less, in the median of any so many sizes in a row. */
const AGREEMENT = { ratio: 1.25, sizes: 3 };

export function parseBenchmark(file: TextFile, reporter: Pick<Reporter, 'warn' | 'notice'>): Timing[] {
  const tables = findLoggedTables(file, reporter.warn);
  const usable = tables.filter(({ unusable }) => !unusable);
  const [first, ...more] = usable.filter(({ samples }) => samples.length > 1);
  const timings = first ? pooled(first, more, reporter) : (parseDurations(file, reporter) ?? refuse(file, tables));
  for (const [title, same] of groupBy(
    tables.filter(({ unusable }) => unusable),
    (table) => table.title,
  )) {
    const { place, unusable } = at(same, 0);
    reporter.warn({
      code: 'unused-table',
      message: `${place}: ${title} is not used${same.length > 1 ? `, nor ${same.length - 1} more like it` : ''}: ${unusable?.cause ?? ''}.`,
      remedy: unusable?.remedy ?? 'Only a ping-pong is fitted.',
    });
  }

  for (const { place } of usable.filter(({ samples }) => first && samples.length === 1)) {
    reporter.warn({
      code: 'skipped-line',
      message: `${place}: this row belongs to no table, and is skipped.`,
      remedy: 'If it is meant as data, put it in the order of the sizes.',
    });
  }
  return timings;
}

function pooled(first: LoggedTable, more: readonly LoggedTable[], reporter: Pick<Reporter, 'notice'>): Timing[] {
  let known = first.samples;
  for (const { place, samples } of more) {
    const sizes = differingSizes(known, samples);
    if (sizes.length > 0) {
      const range = `from ${formatBytes(at(sizes, 0))} to ${formatBytes(at(sizes, -1))}`;
      const cause = `this ping-pong table differs from that at ${first.place} ${range}, so they may be of different networks.`;
      throw badFile(place, cause, 'Copy the one that you mean into a file of its own.');
    }
    const [low, high] = [at(known, 0).sizeBytes, at(known, -1).sizeBytes];
    known = [
      ...samples.filter(({ sizeBytes }) => sizeBytes < low),
      ...known,
      ...samples.filter(({ sizeBytes }) => sizeBytes > high),
    ];
  }
  const others = more.length > 0 ? `, with ${more.length} more that agree` : '';
  reporter.notice(`Read ${first.title} at ${first.place}${others}. Its times are one way, so they are doubled.`);
  return [first, ...more].flatMap(({ samples }) =>
    samples.map(({ sizeBytes, seconds }) => ({ sizeBytes, startSeconds: 0, seconds: 2 * seconds })),
  );
}

/** Both are in the order of their sizes. Between two known sizes, any time between theirs agrees. */
function differingSizes(known: readonly Sample[], samples: readonly Sample[]): number[] {
  let next = 0;
  const compared = samples.flatMap(({ sizeBytes, seconds }) => {
    while ((known[next]?.sizeBytes ?? Infinity) < sizeBytes) next++;
    const [low, high] = [known[known[next]?.sizeBytes === sizeBytes ? next : next - 1], known[next]];
    if (!low || !high) return [];
    const ratio = Math.max(
      seconds / Math.max(low.seconds, high.seconds),
      Math.min(low.seconds, high.seconds) / seconds,
    );
    return { sizeBytes, ratio };
  });
  return compared.flatMap(({ sizeBytes, ratio }, index) => {
    const start = Math.max(0, Math.min(index - 1, compared.length - AGREEMENT.sizes));
    const around = median(compared.slice(start, start + AGREEMENT.sizes).map((some) => some.ratio));
    return Math.min(ratio, around) > AGREEMENT.ratio ? sizeBytes : [];
  });
}

/** A table that nearly serves says more than a bandwidth table before it. */
function refuse({ name, text }: TextFile, tables: LoggedTable[]): never {
  if (/HPC Challenge Benchmark|^AvgPingPongLatency_usec=/im.test(text)) {
    const cause =
      'is the output of HPC Challenge. Its ping-pong has two sizes, too few for the curve of each protocol.';
    throw badFile(name, cause, FORMATS);
  }
  const table = tables.find(({ unusable }) => unusable?.remedy) ?? tables.find(({ unusable }) => unusable);
  if (!table?.unusable) throw badFile(name, 'holds no table of ping-pong times.', FORMATS);
  throw badFile(table.place, `this is ${table.title}: ${table.unusable.cause}.`, table.unusable.remedy ?? FORMATS);
}
