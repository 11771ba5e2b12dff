import { z } from 'zod';
import { bytesSchema, formatSchema, siteShape, thresholdsSchema, warningSchema } from './common.js';

const observationSchema = z.object({
  question: z.enum(['send-returns', 'eager', 'send-to-busy']),
  sizeBytes: bytesSchema,
  holdSeconds: z.number(),
  lagSeconds: z.number().describe('How long the exchange went on after the hold.'),
  launch: z.int().describe('1 searches; 2 confirms.'),
  answer: z.boolean().describe('A yes is proof. A no may be a late process.'),
});
export type Observation = z.infer<typeof observationSchema>;

const unstableRangeSchema = z
  .object({ fromBytes: bytesSchema, toBytes: bytesSchema.nullable() })
  .describe('The threshold lies in this range; toBytes is null if it reaches past the search.');
export type UnstableRange = z.infer<typeof unstableRangeSchema>;

const unstableSchema = z
  .object({ asyncSmall: unstableRangeSchema.nullable(), sendIsDetached: unstableRangeSchema.nullable() })
  .describe('Null for a threshold that was the same at every check. Otherwise it lies in this range.');

export const searchSchema = z.object({
  maxBytes: bytesSchema.describe('The largest size that the search covers.'),
  unstable: unstableSchema,
  waitsForBusyReceiver: z
    .object({ fromBytes: bytesSchema, toBytes: bytesSchema })
    .nullish()
    .describe(
      'The sizes, inclusive, below the rendezvous threshold whose MPI_Send waits for a receiver that stays outside MPI.',
    ),
  evidence: z.array(observationSchema),
  isend: z
    .object({ unstable: unstableSchema, evidence: z.array(observationSchema) })
    .optional()
    .describe('The same for MPI_Isend. Releases before 1.5 did not ask it.'),
});
export type Search = z.infer<typeof searchSchema>;

export const breakpointsResultSchema = z.object({
  format: formatSchema,
  thresholds: thresholdsSchema,
  isendThresholds: thresholdsSchema,
  search: searchSchema,
  ...siteShape,
  warnings: z.array(warningSchema),
});
export type BreakpointsResult = z.infer<typeof breakpointsResultSchema>;
