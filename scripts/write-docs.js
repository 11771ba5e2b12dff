// Writes the two documents that come from the code. Run it after a build, whenever the result gains a field or a code.
// Usage: node scripts/write-docs.js [FOLDER]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { resultSchema } from '../dist/schema/result.js';
import { ERRORS, WARNINGS } from '../dist/wording/codes.js';

const folder = process.argv[2] ?? new URL('../docs', import.meta.url).pathname;

// As input, objects allow further fields, so the schema of one release accepts the results of later ones.
const schema = z.toJSONSchema(resultSchema, { io: 'input', target: 'draft-7' });
writeFileSync(join(folder, 'result.schema.json'), `${JSON.stringify(schema, null, 2)}\n`);

const tableOf = (codes) =>
  [
    ['Code', 'Cause', 'Remedy'],
    Array(3).fill('---'),
    ...Object.entries(codes).map(([code, rest]) => [`\`${code}\``, ...rest]),
  ]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

writeFileSync(
  join(folder, 'codes.md'),
  `<!-- Written by scripts/write-docs.js from src/wording/codes.ts. -->

# Warnings and errors

Each warning and each error has a code, which stays the same from one release to the next. With \`--json\` you find it in
\`warnings[].code\` or in \`error.code\`. The message that comes with it has the details of your case.

## Warnings

A warning means that the command finished, and that a part of its result is less sure than it looks.

${tableOf(WARNINGS)}

## Errors

An error ends the command, with exit code 2 if the input was wrong and 1 if something failed along the way.

${tableOf(ERRORS)}
`,
);
