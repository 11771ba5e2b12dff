// What the lines above a benchmark's rows say of them.
import { quote } from '../../base/errors.js';
import { at } from '../../base/lists.js';
import { parseSeconds } from '../../base/units.js';

export interface Heading {
  /** What it measures, for messages: "the OSU MPI Bandwidth Test". */
  title: string;
  /** Why it is no ping-pong of an idle pair, if it is none. */
  unusable?: { cause: string; remedy?: string };
  /** The places of the size and of the time, once the line that names the columns has come. */
  columns?: [size: number, time: number];
  /** Of that time. */
  unitSeconds?: number;
  /** How many columns the header names, where that is certain. */
  named?: number;
}

const COLUMNS = /^(?:#\s*(?:size|bytes|repetitions)|#?\s*group\W+bytes|(?:t\w*\[usec]|Mbytes\/sec).*#bytes)\b/i;

/** A column's name that ends in a unit, or one of the few that have none. */
const NAMED_COLUMN =
  /(?:size|bytes)\b(?:\s*[([]B[)\]])?|iterations|samples|validation|[a-z][^()[\]]*[([]([^)\]]*)[)\]]/gi;

const MEAN_TIME = /^(?:(?:avg|average|mean)[\s._]*)?(?:latency|time(?: mean)?)\s*[([]/i;

const OTHER_BENCHMARKS = /multi|pingping|sendrecv|exchange|gather|reduce|bcast|all-?to-?all|barrier|scatter/i;

/** Commas separate only where nothing else does, because they may be decimal commas. An empty cell keeps its place. */
export function fieldsOf(line: string): string[] {
  return line
    .replace(/(?<=\d)([,;])(?=\1+[^,;])/g, '$1-')
    .split(/[\s;|]/.test(line) ? /,?[\s;|]+,?/ : ',')
    .filter(Boolean);
}

/** OSU's whole title, or the name of IMB's benchmark. */
export function titleIn(line: string): { osu?: string; imb?: string } {
  return {
    osu: /^#\s*((?:OSU|OMB)\b.*?\bTest)\b/i.exec(line.replace(/\s+/g, ' '))?.[1],
    imb: /^#\s*Benchmarking\s+([\w-]+)/i.exec(line)?.[1],
  };
}

/** Undefined unless the line is a title, counts ranks, or names columns. `above` is the text since the last table. */
export function headingAfter(line: string, before: Heading | undefined, above: readonly string[]): Heading | undefined {
  const { osu, imb } = titleIn(line);
  if (osu && /Multi Latency/i.test(osu)) {
    const remedy = 'If it ran on two ranks, remove "Multi" from its title.';
    return { title: `the ${osu}`, unusable: { cause: 'it does not show how many pairs ran at once', remedy } };
  }
  if (osu) return titled(`the ${osu}`, /^(OSU|OMB)( Python)? MPI(-\w+)? Latency Test$/i.test(osu));

  if (imb) return titled(`IMB's ${imb}`, /^(Multi-)?PingPong/i.test(imb));
  if (/^(Streaming in one direction|Passing data in both directions)/i.test(line))
    return titled("NetPIPE's stream or exchange", false);

  // IMB-MPI1 counts two, and lets the others wait.
  const [, processes, groups] = /^#\s*(?:#processes\s*=\s*(\d+)|\(\s*(\d+) groups of)/i.exec(line) ?? [];
  const pairs = Number(groups ?? Math.floor(Number(processes) / 2));
  if (before && !before.unusable && pairs > 1) {
    const remedy = "Run it on two ranks, or give IMB-MPI1's PingPong without -multi, whose other ranks wait.";
    return {
      ...before,
      unusable: { cause: `${pairs} pairs ran at once, so its times are not those of an idle pair`, remedy },
    };
  }
  // A title counts for one table, or for several with the same columns, as OSU prints for its data types.
  return COLUMNS.test(line) && /latency|usec|b\/s|\([mnuµμ]?s\)/i.test(line)
    ? withColumns(line, before ?? untitled(line, above))
    : undefined;
}

function titled(title: string, isPingPong: boolean): Heading {
  const kind = /bandwidth|b\/s|stream/i.test(title)
    ? 'a bandwidth table'
    : /gather|reduce|cast|all-?to-?all|barrier|scatter/i.test(title)
      ? "a collective's table"
      : 'not known to be a ping-pong';
  return isPingPong ? { title } : { title, unusable: { cause: `${kind}, which gives no latency` } };
}

/** Only OSU's ping-pong has a latency that is no average. */
function untitled(line: string, above: readonly string[]): Heading {
  if (/^#\s*size(\s*\(B\))?\W+latency/i.test(line)) return { title: `a table with no title, under ${quote(line)}` };
  const named = above.findLastIndex((text) => /\bping[ _-]?pong\b/i.test(text));
  if (named >= 0 && !above.slice(named).some((text) => OTHER_BENCHMARKS.test(text)))
    return { title: `the table under ${quote(at(above, named))}` };
  const missing = /usec/i.test(line) ? '# Benchmarking PingPong' : '# OSU MPI Latency Test';
  return {
    title: `a table with no title, under ${quote(line)}`,
    unusable: {
      cause: 'other benchmarks print the same columns',
      remedy: `If it is a ping-pong, put the line "${missing}" above it.`,
    },
  };
}

function withColumns(line: string, heading: Heading): Heading {
  const bare = line.replace(/^#\s*/, '');
  const { size, time, unitSeconds, named } = imbColumns(bare) ?? namedColumns(bare);
  const columns: Heading['columns'] = [Math.max(0, size), time];
  if (heading.unusable) return { ...heading, columns };
  if (/transmit size/i.test(line)) {
    const cause = 'it times a derived datatype, which packs a part of the buffer';
    return { ...heading, columns, unusable: { cause, remedy: 'Run osu_latency without -D.' } };
  }
  return { ...(time < 0 ? titled(`a table under ${quote(line)}`, false) : heading), columns, unitSeconds, named };
}

interface Columns {
  size: number;
  /** Negative if there is none. */
  time: number;
  unitSeconds: number;
  named?: number;
}

/** IMB's names have no spaces. */
function imbColumns(line: string): Columns | undefined {
  const names = fieldsOf(line);
  const [size = -1, time = -1] = [/^#?bytes$/i, /^t(_avg)?\[usec]$/i].map((name) =>
    names.findIndex((some) => name.test(some)),
  );
  return size < 0 ? undefined : { size, time, unitSeconds: 1e-6, named: names.length };
}

function namedColumns(line: string): Columns {
  const names = [...line.matchAll(NAMED_COLUMN)];
  const time = names.findIndex(([name]) => MEAN_TIME.test(name));
  const unitSeconds = parseSeconds(`1${names[time]?.[1]?.toLowerCase().replace(/ecs?$/, '') ?? '?'}`);
  return { size: 0, time: unitSeconds === undefined ? -1 : time, unitSeconds: unitSeconds ?? 0 };
}
