// PREFIX_logs.json: the timings of benchmarks' logs. Where the run is a table, it has all else that a later fit needs too.
import { z } from 'zod';
import { MAX_DOCUMENT_BYTES } from '../base/limits.js';
import { bytesSchema, formatSchema } from '../base/schema/common.js';
import { logSchema, MPI_NAMES } from '../base/schema/layouts.js';
import { sameHostSchema } from '../base/schema/result.js';
import { parseJson } from './json.js';
import { SUFFIXES } from './names.js';
import type { Source, TextFile } from './text.js';

const tableSchema = z.object({
  roundTrips: z
    .array(z.object({ sizeBytes: bytesSchema, startSeconds: z.number(), seconds: z.number().positive() }))
    .min(1),
  sameHost: sameHostSchema.optional(),
  options: z.object({
    mpi: z.enum(MPI_NAMES).optional(),
    eagerThreshold: bytesSchema.optional(),
    detachedThreshold: bytesSchema.optional(),
    isendThreshold: bytesSchema.optional(),
  }),
});
export type StoredTable = z.infer<typeof tableSchema>;

const storedSchema = z.object({ format: formatSchema, logs: z.array(logSchema), table: tableSchema.optional() });
export type StoredLogs = z.infer<typeof storedSchema>;

export function parseStoredLogs(file: TextFile): StoredLogs {
  return parseJson(file, storedSchema, "a run's stored logs");
}

export function storedLogsIn(source: Source, stem: string): StoredLogs | undefined {
  const name = source.names.find((some) => some === stem + SUFFIXES.logs || some.endsWith(`/${stem}${SUFFIXES.logs}`));
  return name === undefined ? undefined : parseStoredLogs(source.read(name, MAX_DOCUMENT_BYTES));
}

export function stemsWithLogs({ names }: Source): string[] {
  return names.flatMap((name) => (name.endsWith(SUFFIXES.logs) ? name.slice(0, -SUFFIXES.logs.length) : []));
}

export function formatStoredLogs(logs: StoredLogs['logs'], table: StoredTable | undefined): string {
  return `${JSON.stringify({ format: 1, logs, table } satisfies StoredLogs)}\n`;
}
