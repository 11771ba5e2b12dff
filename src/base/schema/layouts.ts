// Timings on whole hosts, each with its layout and the method that timed it.
import { z } from 'zod';
import { PATTERN_NAMES } from '../experiments/table.js';
import { bytesSchema } from './common.js';

const methodSchema = z.object({
  figure: z
    .enum(['slowest', 'mean', 'senders', 'first'])
    .describe("Of the ranks' mean times: the largest, the mean of all or of those that send, or the first rank's."),
  hasBarrier: z.boolean().describe('An untimed barrier lies between the steps.'),
  rootMoves: z.boolean().describe('Each step has the next rank as its root.'),
  warmsUp: z.boolean().describe('The timed steps follow untimed ones without a pause.'),
  window: z.int().min(1).max(4096).optional().describe('The messages of one step of a stream.'),
  itemBytes: z.literal([1, 4, 8]).optional().describe('Of the numbers that a reduction sums.'),
});
export type Method = z.infer<typeof methodSchema>;

/** What the rows of one benchmark's table share. */
export const seriesSchema = z.object({
  title: z.string().describe('The benchmark, such as "IMB Alltoall".'),
  pattern: z.enum(PATTERN_NAMES),
  ranks: z.int().min(2),
  perHost: z.int().min(1).describe('The ranks fill one host after the other with so many.'),
  method: methodSchema,
});
export type Series = z.infer<typeof seriesSchema>;

const rowSchema = z.object({
  sizeBytes: bytesSchema.describe("As the pattern counts it. Reduce_scatter's is the whole vector."),
  seconds: z.number().positive().describe('Of one step.'),
  steps: z.int().min(1).describe('How many steps that is the mean of.'),
});

export const layoutTimingsSchema = seriesSchema.extend({
  points: z
    .array(
      rowSchema.extend({
        noise: z.number().nullable().describe('The longest of repeated timings over the shortest, minus 1.'),
      }),
    )
    .min(1),
});
export type LayoutTimings = z.infer<typeof layoutTimingsSchema>;
export type LayoutPoint = LayoutTimings['points'][number];

export const leftOutSchema = z.object({ reason: z.string(), rows: z.int().min(1) });
export type LeftOut = z.infer<typeof leftOutSchema>;

export const logSchema = z.object({
  name: z.string(),
  checksum: z.string(),
  tables: z.array(seriesSchema.extend({ rows: z.array(rowSchema) })),
  leftOut: z.array(leftOutSchema),
});
export type Log = z.infer<typeof logSchema>;

export const MPI_NAMES = ['openmpi4', 'openmpi5', 'mpich'] as const;
export type MpiName = (typeof MPI_NAMES)[number];
