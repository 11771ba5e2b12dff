// The commands, their libraries and the C sources as one CommonJS file. It runs in the project's root.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

export async function bundle(outfile) {
  const embed = (bundler) =>
    bundler.onLoad({ filter: /src\/base\/package\.ts$/ }, () => ({ contents: packageModule() }));
  await build({
    entryPoints: ['src/cli/bin/executable.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20',
    outfile,
    logLevel: 'warning',
    plugins: [{ name: 'embed', setup: embed }],
  });
}

/** Stands in for src/base/package.ts, which reads the package's folder. */
function packageModule() {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const paths = ['native', 'probes'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const sources = paths
    .filter((path) => /\.([ch]|[ch]pp|def)$/.test(path))
    .sort()
    .map((path) => [path, readFileSync(path, 'utf8')]);
  return `export const VERSION = ${JSON.stringify(version)};
    const SOURCES = ${JSON.stringify(sources)};
    export const readSources = (folder) => new Map(SOURCES.filter(([path]) => path.replace(/\\/[^/]*$/, '') === folder));`;
}
