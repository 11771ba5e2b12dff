// The controller's side of native/probe/protocol.c.
import type { Method } from '../../base/schema/layouts.js';

export interface Request {
  /** The name of a file in probes. */
  experiment: string;
  sizeBytes: number;
  calls: number;
  holdSeconds: number;
  /** The messages that the buffer must hold. Default: 1. */
  slots?: number;
  /** How many ranks run it, as native/probe/team.h chooses them. Default: the pair. */
  team?: number;
  scale?: number;
  /** Those that a check of hosts is about. Where a second is needed, the default is the leader. */
  ranks?: readonly number[];
  /** Time nothing after computing. */
  isTight?: boolean;
  /** Time it as a benchmark does, whose figure is the mean of so many steps. There is then one row. */
  benchmark?: Method & { steps: number };
}

export interface Hello {
  ranks: number;
  hostCount: number;
  roundTripSeconds: number;
  /** Of the leader and its partner. */
  hosts: [string, string];
  mpiVersion: string;
  /** The leader's; empty if it is unknown. */
  processor: string;
}

export type Reply =
  | ({ type: 'hello' } & Hello)
  | { type: 'values'; id: number; total: number; values: number[] }
  | { type: 'done' | 'bye' | 'memory' | 'refused'; number: number };

export function encodeBatch(requests: ReadonlyMap<number, Request>, patienceSeconds: number): string {
  const words = [...requests].map(
    ([
      id,
      {
        experiment,
        sizeBytes,
        calls,
        holdSeconds,
        slots = 1,
        team = 0,
        scale = 0,
        ranks: [first = -1, second = -1] = [],
        isTight = false,
        benchmark,
      },
    ]) =>
      `${id}:${experiment}:${sizeBytes}:${calls}:${holdSeconds.toPrecision(3)}:${slots}:${team}:${scale}:${first}:${second}:${Number(isTight)}${benchmark ? encodeMethod(benchmark) : ''}`,
  );
  return [Math.ceil(patienceSeconds), ...words].join(',');
}

/** In the order of native/probe/request.h. */
const FIGURES: Method['figure'][] = ['slowest', 'mean', 'senders', 'first'];

function encodeMethod(method: NonNullable<Request['benchmark']>): string {
  const { steps, figure, hasBarrier, rootMoves, warmsUp, window = 1, itemBytes = 8 } = method;
  return [steps, FIGURES.indexOf(figure), hasBarrier, rootMoves, warmsUp, window, itemBytes]
    .map((field) => `:${Number(field)}`)
    .join('');
}

/** Finds a reply anywhere in a line. Undefined for other text and for a reply that was damaged on the way. */
export function decodeLine(line: string): Reply | undefined {
  const [, body, checksum] = /@smpitune ([^*@]*) \*(\d+)\*/.exec(line) ?? [];
  if (body === undefined || checksumOf(body) !== Number(checksum)) return undefined;
  const [type, first, ...rest] = body.split(' ');
  switch (type) {
    case 'hello': {
      const [leader = '', partner = '', version = '', processor = ''] = rest.slice(2).map(decodeText);
      return {
        type,
        ranks: Number(first),
        hostCount: Number(rest[0]),
        roundTripSeconds: Number(rest[1]),
        hosts: [leader, partner],
        mpiVersion: shortVersion(version),
        processor: processor.trim(),
      };
    }
    case 'values':
      return { type, id: Number(first), total: Number(rest[0]), values: rest.slice(1).map(Number) };
    case 'done':
    case 'bye':
    case 'memory':
    case 'refused':
      return { type, number: Number(first) };
    default:
      return undefined;
  }
}

/** Of all that MPI_Get_library_version says. */
export function shortVersion(text: string): string {
  return (text.split('\n')[0] ?? '').replace(/\s+/g, ' ').replace(/(, package:|\. Copyright).*/, '');
}

/** A reply as the probe would print it. */
export function encodeReply(body: string): string {
  return `@smpitune ${body} *${checksumOf(body)}*`;
}

/** Is this line the probe's, whole or in part? Such lines say nothing about a failure. */
export function isProbeOutput(line: string): boolean {
  return /@smpitune|\*\d+\*\s*$/.test(line);
}

function checksumOf(body: string): number {
  let checksum = 0;
  for (let index = 0; index < body.length; index++) checksum = (checksum * 31 + body.charCodeAt(index)) % 65521;
  return checksum;
}

function decodeText(word: string): string {
  return Buffer.from(word.slice(1), 'hex').toString();
}
