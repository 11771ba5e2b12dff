// The compiled platform as one source file: native/platform joined, with a run's tables in it.
import { readSources } from '../base/package.js';

const FOLDER = 'native/platform';

/** `origin` says where the times come from, for the reader. */
export function formatSource(tables: string, origin: readonly string[]): string {
  const [sources, seen] = [readSources(FOLDER), new Set<string>()];
  const joined = (name: string): string => {
    if (seen.has(name)) return '';
    seen.add(name);
    return (sources.get(`${FOLDER}/${name}`) ?? '')
      .replace('#pragma once\n', '')
      .replace(/^#include "(.*)"\n/gm, (_, included: string) => joined(included));
  };
  const lines = [...origin.map((line) => `// ${literal(line)}`), ...tables.split(/(?<=\n)/).map(literal)];
  return joined('platform.cpp').replace('EXPORTED_TABLES = nullptr', () =>
    ['EXPORTED_TABLES =', ...lines].join('\n    '),
  );
}

/** Only plain ASCII stays as it is, so no text can end the string or a comment that holds it. */
function literal(text: string): string {
  const named: Record<string, string> = { '\n': '\\n', '"': '\\"', '\\': '\\\\' };
  const escaped = Buffer.from(text)
    .toString('latin1')
    .replace(
      /[^ -~]|["\\]|(?<=\?)\?/g,
      (byte) => named[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`,
    );
  return `"${escaped}"`;
}
