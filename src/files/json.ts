import type { ZodType } from 'zod';
import { badFile } from '../base/errors.js';
import type { TextFile } from './text.js';

/** Reads one of our own JSON documents. `what` names it in messages. */
export function parseJson<T>({ name, text }: TextFile, schema: ZodType<T>, what: string): T {
  const remedy = `Give ${what}, as smpitune wrote it.`;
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
