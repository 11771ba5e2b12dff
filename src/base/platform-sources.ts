import { readSources } from './package.js';

/** The compiled platform's, which the library and the exported source are both made of. */
export function platformSources(): Map<string, string> {
  return new Map(['model', 'collectives', 'platform'].flatMap((folder) => [...readSources(`native/${folder}`)]));
}
