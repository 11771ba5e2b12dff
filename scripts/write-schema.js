// Writes the result's JSON schema. Run it after a build, whenever the result gains a field.
// Usage: node scripts/write-schema.js [FILE]
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { resultSchema } from '../dist/base/schema/result.js';

// As input, objects allow further fields, so the schema of one release accepts the results of later ones.
const schema = z.toJSONSchema(resultSchema, { io: 'input', target: 'draft-7' });
writeFileSync(
  process.argv[2] ?? new URL('../docs/result.schema.json', import.meta.url),
  `${JSON.stringify(schema, null, 2)}\n`,
);
