// The compiled platform's algorithms, as native/collectives/catalogue.hpp names them.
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

let sources: Map<string, string> | undefined;
let rows: Algorithm[] | undefined;

export function catalogue(): Algorithm[] {
  return (rows ??= [...sourceOf('catalogue').matchAll(/^ +\{([A-Z_]+), "([\w-]+)",(.*)/gm)].map(
    ([, kind = '', name = '', rest = '']) => ({
      collective: kind.toLowerCase(),
      name,
      isSquare: rest.includes('SQUARE'),
    }),
  ));
}

export function collectiveNames(): string[] {
  return [...new Set(catalogue().map(({ collective }) => collective))];
}

/** Each name that the platform takes for a collective. `isGrouped`: the ranks are on several hosts, and some share one. */
export function algorithmsOf(collective: string, isGrouped: boolean): Algorithm[] {
  const own = catalogue().filter((algorithm) => algorithm.collective === collective);
  const hasLevels = isGrouped && sourceOf('composed').includes(`{${collective.toUpperCase()}, {`);
  return [...own, ...(hasLevels ? own.map((some) => ({ ...some, name: `${TWO_LEVEL} ${some.name}` })) : [])];
}

/** What a name comes to where no two ranks share a host. */
export function onOneLevel(name: string): string {
  return name.replace(`${TWO_LEVEL} `, '');
}

function sourceOf(file: string): string {
  return (sources ??= readSources('native/collectives')).get(`native/collectives/${file}.hpp`) ?? '';
}
