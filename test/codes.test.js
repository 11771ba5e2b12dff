// The codes of warnings and errors, and the documents that come from the code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { ROOT, scratch } from './helpers/cli.js';

const docOf = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');
const CODES = [...new Set(docOf('codes.md').match(/(?<=^\| `)[a-z-]+(?=` \| .+\. \| .+\. \|$)/gm))].sort();

function textOf(folder, wanted) {
  const names = readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => wanted.test(name));
  return names.map((name) => readFileSync(join(ROOT, folder, name), 'utf8')).join('');
}

test('the manual explains each code that the source can give, and no other', (t) => {
  const source = textOf('src', /\.ts$/);
  // After `code:`, after an error's kind, or first among the three texts of a diagnosis.
  const places =
    /(?:\bcode: |'(?:input|run)',\s+|(?:failure|#warn)\(\[?\s*(?!'ended')|\[\s*(?='[a-z-]+',\s+['`][A-Z].*\.['`],))'([a-z-]+)'/g;
  t.deepEqual([...new Set([...source.matchAll(places)].map(([, code]) => code))].sort(), CODES);
});

test('a test expects each code', (t) => {
  // A code counts where it is compared with what a command gave, and not where it is only named or ruled out.
  const expecting = textOf('test', /\.test\.js$/)
    .replace(/^\s*(\/\/|\/\*\*).*/gm, '')
    .replace(
      /t\.(false|not|notDeepEqual|notRegex)\([^;]*;|\{ code: '[a-z-]+', message: '[^}]*remedy[^}]*\}|from '.*';/g,
      '',
    )
    .replace(/\btest\('[^']*'|(scratch\(t\)|cwd|folder), '[a-z-]+'\)/g, '');
  t.deepEqual(
    CODES.filter((code) => !expecting.includes(`'${code}'`)),
    [],
  );
});

test('the published schema is that of the source', async (t) => {
  const file = join(scratch(t), 'schema.json');
  await execa('node', [join(ROOT, 'scripts/write-schema.js'), file]);
  t.is(docOf('result.schema.json'), readFileSync(file, 'utf8'));
});
