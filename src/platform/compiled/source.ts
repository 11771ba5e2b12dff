// The compiled platform as one source file: native/model and native/platform joined, with a run's tables in it.
import { posix } from 'node:path';
import { platformSources } from '../../base/platform-sources.js';

/** `origin` says where the times come from, for the reader. */
export function formatSource(tables: string, origin: readonly string[]): string {
  const sources = platformSources();
  const seen = new Set<string>();
  const joined = (path: string): string => {
    if (seen.has(path)) return '';
    seen.add(path);
    return (sources.get(path) ?? '')
      .replace('#pragma once\n', '')
      .replace(/^#include "(.*)"\n/gm, (_, included: string) => joined(posix.join(path, '..', included)));
  };
  const lines = [...origin.map((line) => `// ${literal(line)}`), ...tables.split(/(?<=\n)/).map(literal)];
  return joined('native/platform/platform.cpp').replace('EXPORTED_TABLES = nullptr', () =>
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
