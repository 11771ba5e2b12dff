import { z } from 'zod';
import { GROUPS, PATTERN_NAMES } from '../experiments/table.js';
import { OPERATIONS } from '../experiments/timings.js';
import { bytesSchema, platformKindSchema, protocolSchema, sendCallSchema, warningSchema } from './common.js';
import { leftOutSchema, seriesSchema } from './layouts.js';

const errorsSchema = z
  .object({ median: z.number(), mean: z.number(), p95: z.number(), bias: z.number() })
  .describe('Of (predicted - measured) / measured, as fractions: absolute, except the bias, its signed mean.');
export type Errors = z.infer<typeof errorsSchema>;

const scoreSchema = z.object({
  operation: z.enum(OPERATIONS),
  range: z.enum(['all', ...protocolSchema.options]),
  sizes: z.int(),
  error: errorsSchema,
  defaultsError: errorsSchema.nullable().describe("With SimGrid's default settings on the same links."),
  noise: z.number().nullable().describe('The median relative difference between two launches.'),
});
export type Score = z.infer<typeof scoreSchema>;

const predictionSchema = z.object({
  operation: z.enum(OPERATIONS),
  sizeBytes: bytesSchema,
  measuredSeconds: z.number(),
  predictedSeconds: z.number(),
  defaultsSeconds: z.number().nullable(),
});

const groupScoreSchema = z
  .object({
    group: z.enum(GROUPS),
    sizes: z.int(),
    typical: z.number().describe('The geometric mean.'),
    worst: z.object({ title: z.string(), sizeBytes: bytesSchema, offBy: z.number(), tooQuick: z.boolean() }),
  })
  .describe('How far off the predictions are: the larger of predicted and measured over the smaller, minus 1.');
export type GroupScore = z.infer<typeof groupScoreSchema>;

const scoredOnSchema = z.enum(['held-out', 'fitted']).describe('Sizes kept out of the fit, or those that made it.');

const patternScoreSchema = groupScoreSchema.extend({
  pattern: z.enum(PATTERN_NAMES),
  scoredOn: scoredOnSchema,
  bias: z.number().describe('The geometric mean of predicted over measured, minus 1.'),
  defaultsTypical: z.number().nullable(),
  noise: scoreSchema.shape.noise,
  predictions: z.array(predictionSchema.omit({ operation: true }).extend({ scale: z.int().optional() })),
});
export type PatternScore = z.infer<typeof patternScoreSchema>;

const layoutScoreSchema = groupScoreSchema.extend({
  ...seriesSchema.shape,
  hosts: z.int(),
  isFitted: z.boolean().describe('Did the fit see these timings?'),
  bias: patternScoreSchema.shape.bias,
  noise: z.number().nullable().describe('The median spread between repeated logs.'),
  predictions: z.array(predictionSchema.pick({ sizeBytes: true, measuredSeconds: true, predictedSeconds: true })),
});
export type LayoutScore = z.infer<typeof layoutScoreSchema>;

export const unseenScoresSchema = z
  .object({
    upTo: z.string().describe('The largest layout that was fitted.'),
    rulesAlone: z.number().describe("The collectives' typical error without their own timings."),
    heldOut: z
      .number()
      .nullable()
      .describe('Their typical error on that layout, from the smaller ones. Null with under three.'),
  })
  .nullable()
  .default(null);

const layoutsSchema = z.object({
  rows: z.int().describe('How many were scored. Repeated logs of one case count once.'),
  typical: z.number().nullable().describe('Of all those.'),
  leftOut: z.array(leftOutSchema).describe('The rows that could not be scored.'),
  scores: z.array(layoutScoreSchema).describe('By benchmark and layout.'),
});
export type LayoutScores = z.infer<typeof layoutsSchema>;

const protocolCheckSchema = z.object({
  sizeBytes: bytesSchema,
  expected: protocolSchema,
  simulated: protocolSchema,
  call: sendCallSchema.optional().describe('Absent for MPI_Send.'),
  isWithinHost: z.boolean().optional(),
});
export type ProtocolCheck = z.infer<typeof protocolCheckSchema>;

export const validationSchema = z.object({
  method: z.enum(['simgrid', 'formula']).describe('Whether smpirun gave the predictions, or only our formula.'),
  platform: platformKindSchema.describe('The platform that these scores are of.'),
  classic: z
    .array(groupScoreSchema)
    .default([])
    .describe("Beside a compiled platform's scores: the summary of the classic settings, on the pairs."),
  simgridVersion: z.string().nullable(),
  scoredOn: scoredOnSchema,
  sparse: z
    .array(warningSchema)
    .default([])
    .describe('The protocols with too few sizes for the scores to speak of them.'),
  doubts: z
    .array(warningSchema)
    .default([])
    .describe("What the scores cannot show: the platform's parts that were not timed, and times that no network has."),
  unserved: z
    .array(z.string())
    .default([])
    .describe('What the compiled platform could not take over from this SimGrid: "thresholds", or a collective.'),
  summary: z.array(groupScoreSchema).default([]),
  programs: z
    .array(groupScoreSchema)
    .default([])
    .describe("Small programs, simulated with computing on and no flag, as a user's is. Not repeatable to the digit."),
  patterns: z.array(patternScoreSchema).default([]),
  unseenScores: unseenScoresSchema,
  layouts: layoutsSchema.nullable().default(null).describe('Null without timings on whole hosts, or without SimGrid.'),
  sameHost: z
    .array(predictionSchema.omit({ operation: true }))
    .default([])
    .describe('Round trips within a host.'),
  scores: z.array(scoreSchema),
  protocolChecks: z.array(protocolCheckSchema),
  predictions: z.array(predictionSchema),
});
export type Validation = z.infer<typeof validationSchema>;
