import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The folder that holds package.json and the probe's C sources. It may be read-only. */
const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const VERSION = (JSON.parse(readFileSync(`${PACKAGE_ROOT}package.json`, 'utf8')) as { version: string }).version;

/** The C and C++ files directly in one of the package's folders, by their paths. */
export function readSources(folder: string): Map<string, string> {
  const names = readdirSync(PACKAGE_ROOT + folder).filter((name) => /\.([ch]|[ch]pp|def)$/.test(name));
  return new Map(
    names.sort().map((name) => [`${folder}/${name}`, readFileSync(`${PACKAGE_ROOT}${folder}/${name}`, 'utf8')]),
  );
}
