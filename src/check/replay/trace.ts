// The replayer's timeline as trace events, which Perfetto opens: a process for each timeline, and a thread for each rank.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Recording } from '../../base/schema/recording.js';

/** A recording of more events has its short calls merged, to about this many slices in each timeline at most. */
export const MOST_SLICES = 250_000;

/** The doubles of a slice, as in native/replay/timeline.h. */
const WIDTH = 11;
const SLICES_PER_READ = 4096;

const TIMELINES = ['Real', 'Simulated'];

/** `about` goes into the trace as it is: where Perfetto shows it, and where release 1.4 had it. Gives the text in parts. */
export function* traceOf(timeline: string, { callNames, ranks }: Recording, about: object): Generator<string> {
  const names = TIMELINES.flatMap((name, index) => [
    { ph: 'M', pid: index + 1, name: 'process_name', args: { name } },
    ...ranks.flatMap(({ host }, rank) => [
      { ph: 'M', pid: index + 1, tid: rank + 1, name: 'thread_name', args: { name: `Rank ${rank} (${host})` } },
      { ph: 'M', pid: index + 1, tid: rank + 1, name: 'thread_sort_index', args: { sort_index: rank } },
    ]),
  ]);
  yield `{"metadata":${JSON.stringify(about)},"otherData":${JSON.stringify(about)},"traceEvents":[\n${names.map((some) => JSON.stringify(some)).join(',\n')}`;
  const [file, values] = [openSync(timeline, 'r'), new Float64Array(WIDTH * SLICES_PER_READ)];
  try {
    for (let bytes; (bytes = readSync(file, values)) > 0;) {
      const slices = Array.from({ length: bytes / 8 / WIDTH }, (_, row) => values.subarray(row * WIDTH));
      yield slices.map((slice) => eventsOf(slice, callNames)).join('');
    }
  } finally {
    closeSync(file);
  }
  yield '\n]}\n';
}

function eventsOf(slice: Float64Array, callNames: readonly string[]): string {
  const [rank = 0, call = 0, calls = 0, bytes, waitingSeconds] = slice;
  // Both ends are rounded alike, so that a call never reaches into the next.
  const nanoseconds = (place: number): number => Math.round(1e9 * (slice[place] ?? 0));
  return TIMELINES.map((_, index) => {
    const [start, end] = [nanoseconds(5 + index), nanoseconds(7 + index)];
    const args = {
      calls,
      bytes,
      ...(calls > 1 && { secondsInCalls: slice[9 + index] }),
      ...(index === 1 && waitingSeconds && { waitingSeconds }),
    };
    const name = call < 0 ? 'Short calls' : (callNames[call] ?? `call ${call}`);
    return `,\n${JSON.stringify({ ph: 'X', pid: index + 1, tid: rank + 1, name, ts: start / 1e3, dur: (end - start) / 1e3, args })}`;
  }).join('');
}
