// Cuts a job's log into the tables of Intel's and OSU's benchmarks, each with what the log says about it.
import { startsLikeNumber } from '../fields.js';
import type { TextFile } from '../text.js';
import { fieldsOf, titleIn } from './benchmark-heading.js';
import { isCutOff, linesOf, MAX_STRAY_LINES, tidy } from './benchmark-log.js';

export interface Section {
  /** `file:line` of its title. */
  place: string;
  suite: 'imb' | 'osu';
  /** OSU's whole title, or the name of IMB's benchmark. */
  name: string;
  /** The comments that bear on it: those from IMB's banner to its first table, and those from its own title on. */
  notes: string;
  /** The line that names its columns. */
  header: string;
  /** Those of the lines below it that start with a number. */
  rows: { place: string; line: string; isTorn: boolean }[];
}

const IMB_BANNER = /^#\s*Intel\s*\(R\)\s*MPI Benchmark/i;
const HEADER = /^(#\s*(size|avg latency)\b|.*#(bytes|repetitions)\b)/i;

/** No benchmark says more of itself. */
const MAX_NOTES = 200;

export function findSections(file: TextFile): Section[] {
  const sections: Section[] = [];
  let title: Pick<Section, 'place' | 'suite' | 'name'> | undefined;
  let [banner, notes]: [string[], string[]] = [[], []];
  let open: Section | undefined;
  let strays = 0;
  const lines = linesOf(file);
  lines.forEach((raw, index) => {
    const [place, line] = [`${file.name}:${index + 1}`, tidy(raw)];
    const { osu, imb } = titleIn(line);
    const name = osu ?? imb;
    if (IMB_BANNER.test(line)) [title, open, banner] = [undefined, undefined, []];
    if (name !== undefined) [title, open, notes] = [{ place, suite: osu ? 'osu' : 'imb', name }, undefined, []];

    if (title && HEADER.test(line)) {
      const all = [...(title.suite === 'imb' ? banner : []), ...notes];
      sections.push((open = { ...title, notes: all.join('\n'), header: line, rows: [] }));
      strays = 0;
    } else if (line.startsWith('#')) {
      const some = title ? notes : banner;
      if (some.length < MAX_NOTES) some.push(line);
      if (/entering MPI_Finalize/i.test(line)) [title, open] = [undefined, undefined];
    } else if (open && startsLikeNumber(line)) {
      const isTorn = index === lines.length - 1 && isCutOff(fieldsOf(line), fieldsOf(tidy(lines[index - 1] ?? '')));
      open.rows.push({ place, line, isTorn });
      strays = 0;
    } else if (line !== '' && ++strays > MAX_STRAY_LINES) {
      open = undefined;
    }
  });
  return sections;
}
