import type { ZodType } from 'zod';
import { badFile } from '../base/errors.js';
import { formatCommand } from '../base/format.js';
import type { TextFile } from './text.js';

/** Reads one of our own JSON documents. `what` names it in messages. */
export function parseJson<T>({ name, text }: TextFile, schema: ZodType<T>, what: string): T {
  const remedy = `Give ${what}, as smpitune wrote it.`;
  if (!/^\s*[{[]/.test(text) && /^\W*\d+[\s,;]+\d/m.test(text.slice(0, 100_000))) {
    const fit = formatCommand(['smpitune', 'fit', name]);
    throw badFile(
      name,
      `looks like a table of times, and not like ${what}.`,
      `A table is read by: ${fit}\nThen give the folder that it writes.`,
    );
  }
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw badFile(name, `is not JSON: ${(error as Error).message.replace(/\s+/g, ' ').slice(0, 120)}.`, remedy);
  }
  const format = (document as { format?: unknown } | null)?.format;
  if (typeof format === 'number' && format > 1) {
    throw badFile(name, `has format ${format}, from a later release.`, 'Upgrade smpitune.');
  }
  const parsed = schema.safeParse(document);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw badFile(name, `is not ${what}: at "${issue?.path.join('.') ?? ''}": ${issue?.message ?? ''}.`, remedy);
}
