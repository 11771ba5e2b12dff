// Finds and reads the measurements of a run: ours, the old tool's, or peanut's.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { badFile, quote } from '../base/errors.js';
import { formatCommand } from '../base/format.js';
import { MAX_DOCUMENT_BYTES, MAX_TIMINGS_BYTES } from '../base/limits.js';
import { at, groupBy } from '../base/lists.js';
import type { Warn } from '../base/progress.js';
import { isFinished } from '../base/manifest.js';
import { BASIC_EXPERIMENTS, EXPERIMENTS, isBasic, isSized, type Experiment } from '../base/experiments/table.js';
import type { Timing, Timings } from '../base/experiments/timings.js';
import type { Manifest } from '../base/schema/manifest.js';
import { SUFFIXES, timingsName } from './names.js';
import type { Source, TextFile } from './text.js';
import { parseTimings, withoutTornEnd } from './timings-csv.js';

export interface Run {
  prefix: string;
  /** Only our own runs have one. */
  manifest: Manifest | undefined;
  /** Each Wtime timing is that of one call. */
  timings: Timings;
  /** The pair within one host, of a run on all the ranks. */
  sameHost?: Run;
}

const TIMINGS_NAME = new RegExp(`^(.+)_(${BASIC_EXPERIMENTS.join('|')})\\.csv$`, 'i');

/** The old tool once timed all its calls of MPI_Wtime in one row of size 0. */
const WTIME_CALLS = { singleRow: 10_000_000, row: 10 };

/** How far to look for a run that the user may have meant. */
const [SUBFOLDER_DEPTH, MAX_SUBFOLDERS] = [3, 50];

/** The prefixes that have timings, each with the folder that it has inside the source. */
export function findStems({ names }: Pick<Source, 'names'>): string[] {
  const visible = names.filter((name) => !posix.basename(name).startsWith('._'));
  const stems = [...new Set(visible.flatMap((name) => TIMINGS_NAME.exec(name)?.[1] ?? []))];
  return stems.filter((stem) => !stems.some((other) => sameHostStem(other) === stem));
}

function sameHostStem(stem: string): string {
  return `${stem}${SUFFIXES.sameHost}/${posix.basename(stem)}`;
}

export function chooseStem(path: string, stems: readonly string[], prefix: string | undefined): string {
  const matching = stems.filter((stem) => prefix === undefined || stem === prefix || posix.basename(stem) === prefix);
  if (matching.length === 1) return at(matching, 0);
  if (stems.length === 0) {
    const below = runsBelow(path, SUBFOLDER_DEPTH)
      .slice(0, 5)
      .map((folder) => formatCommand([`${folder}/`]));
    if (below.length > 0)
      throw badFile(path, 'holds no run itself.', `Give the folder inside it that does: ${below.join(' or ')}`);
    throw badFile(path, 'holds no run.', "Give a folder or a zip with PREFIX_PingPong.csv, or a benchmark's table.");
  }
  const cause =
    matching.length === 0 ? `has no run with the prefix ${quote(prefix ?? '')}` : 'holds runs with several prefixes';
  throw badFile(path, `${cause}: there are ${stems.slice(0, 10).map(quote).join(', ')}.`, 'Choose one with -p PREFIX.');
}

function runsBelow(path: string, depth: number): string[] {
  const listed = (folder: string): string[] => {
    try {
      return readdirSync(folder)
        .filter((name) => !name.startsWith('.'))
        .sort();
    } catch {
      return [];
    }
  };
  return (depth > 0 ? listed(path).slice(0, MAX_SUBFOLDERS) : []).flatMap((name) => {
    const folder = join(path, name);
    return findStems({ names: listed(folder) }).length > 0 ? [folder] : runsBelow(folder, depth - 1);
  });
}

export async function readRun(source: Source, stem: string, warn: Warn): Promise<Run> {
  const recordName = stem + SUFFIXES.manifest;
  const manifest = source.names.includes(recordName)
    ? await parseManifest(source.read(recordName, MAX_DOCUMENT_BYTES))
    : undefined;
  const unfinished = manifest !== undefined && !isFinished(manifest);
  const byLowerCase = groupBy(source.names, (name) => name.toLowerCase());
  const prefix = posix.basename(stem);

  const timings: Timings = {};
  for (const experiment of EXPERIMENTS) {
    const [name, twin] = (byLowerCase.get(timingsName(stem, experiment).toLowerCase()) ?? []).filter((found) =>
      found.startsWith(stem),
    );
    if (twin !== undefined) throw badFile(source.path, `has both ${name ?? ''} and ${twin}.`, 'Remove one of them.');
    if (name === undefined && experiment === 'PingPong') {
      throw badFile(source.path, `${timingsName(prefix, experiment)} is missing.`, 'A fit needs that file.');
    }
    const file = name === undefined ? undefined : source.read(name, MAX_TIMINGS_BYTES);
    const rows = file ? parseTimings(unfinished ? dropTornEnd(file, warn) : file, experiment, warn) : [];
    timings[experiment] = experiment === 'Wtime' ? perCall(rows, manifest !== undefined) : rows;
    if (rows.length === 0 && isBasic(experiment) && experiment !== 'PingPong') warnMissing(prefix, experiment, warn);
  }
  const hasSameHost = manifest?.pairing === 'far' && source.names.includes(sameHostStem(stem) + SUFFIXES.manifest);
  // Until its first launch it is empty, which the whole run's warning covers.
  const sameHost = hasSameHost
    ? await readRun(source, sameHostStem(stem), (warning) => {
        if (warning.code === 'torn-line') warn(warning);
      })
    : undefined;
  return { prefix, manifest, timings, sameHost };
}

export async function parseManifest(file: TextFile): Promise<Manifest> {
  const [{ parseJson }, { manifestSchema }] = await Promise.all([
    import('./json.js'),
    import('../base/schema/manifest.js'),
  ]);
  return parseJson(file, manifestSchema, 'the manifest of a run');
}

function dropTornEnd(file: TextFile, warn: Warn): TextFile {
  const text = withoutTornEnd(file.text);
  if (text !== file.text) {
    warn({
      code: 'torn-line',
      message: `${file.name} ends in a torn row, which is dropped.`,
      remedy: 'Nothing else is lost.',
    });
  }
  return { ...file, text };
}

function perCall(rows: Timing[], ours: boolean): Timing[] {
  const calls = !ours && rows.length === 1 && at(rows, 0).sizeBytes === 0 ? WTIME_CALLS.singleRow : WTIME_CALLS.row;
  return rows.map((row) => ({ ...row, seconds: row.seconds / calls }));
}

function warnMissing(prefix: string, experiment: Experiment, warn: Warn): void {
  warn({
    code: 'missing-timings',
    message: `${timingsName(prefix, experiment)} is missing or empty, so ${isSized(experiment) ? "that call's cost is assumed" : `smpi/${experiment.toLowerCase()} is left out`}.`,
    remedy: 'Calibrate again if your programs make many such calls.',
  });
}
