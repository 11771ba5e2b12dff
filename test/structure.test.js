import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { ROOT } from './helpers/cli.js';

const SRC = join(ROOT, 'src');

function importsOf(file) {
  const text = readFileSync(join(SRC, file), 'utf8');
  return [...text.matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(([, path]) => join(dirname(file), `${path}.ts`));
}

test('no file imports itself through others, types included', (t) => {
  const [clear, circles] = [new Set(), []];
  const visit = (file, trail) => {
    if (trail.includes(file)) return circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    if (!clear.has(file)) for (const next of importsOf(file)) visit(next, [...trail, file]);
    clear.add(file);
  };
  for (const file of readdirSync(SRC, { recursive: true })) if (file.endsWith('.ts')) visit(file, []);
  t.deepEqual(circles, []);
});
