// The compiled platform's algorithms, from the tables that native/collectives includes.
import { readSources } from '../../base/package.js';

export interface Algorithm {
  /** As SimGrid's settings spell it, such as `reduce_scatter`. */
  collective: string;
  name: string;
  /** Its messages grow with the square of the ranks. */
  isSquare: boolean;
}

/** Before a name, or alone for the algorithm that as many ranks have as there are hosts. */
export const TWO_LEVEL = 'two-level';

const tables = new Map<string, string[][]>();

export function catalogue(): Algorithm[] {
  return rowsOf('algorithms').map(([kind = '', name = '', , needs = '']) => ({
    collective: kind.toLowerCase(),
    name: JSON.parse(name) as string,
    isSquare: needs.split(' | ').includes('SQUARE'),
  }));
}

export function collectiveNames(): string[] {
  return [...new Set(catalogue().map(({ collective }) => collective))];
}

/** Each name that the platform takes for a collective. `isGrouped`: the ranks are on several hosts, and some share one. */
export function algorithmsOf(collective: string, isGrouped: boolean): Algorithm[] {
  const own = catalogue().filter((algorithm) => algorithm.collective === collective);
  const hasLevels = isGrouped && rowsOf('levels').some(([kind]) => kind === collective.toUpperCase());
  return [...own, ...(hasLevels ? own.map((some) => ({ ...some, name: `${TWO_LEVEL} ${some.name}` })) : [])];
}

/** What a name comes to where no two ranks share a host. */
export function onOneLevel(name: string): string {
  return name.replace(`${TWO_LEVEL} `, '');
}

/** Each line that is no comment is a macro's name, and its columns in brackets. */
function rowsOf(table: string): string[][] {
  const rows =
    tables.get(table) ??
    (readSources('native/collectives').get(`native/collectives/${table}.def`) ?? '')
      .split('\n')
      .filter((line) => line !== '' && !line.startsWith('//'))
      .map((line) => line.slice(line.indexOf('(') + 1, -1).split(', '));
  tables.set(table, rows);
  return rows;
}
