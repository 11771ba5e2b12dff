import { z } from 'zod';
import { PATTERN_NAMES } from '../experiments/table.js';
import { bytesSchema, halvesSchema, hostOfRankSchema, levelsSchema, tripSchema } from './common.js';
import { layoutTimingsSchema } from './layouts.js';

const pointSchema = z.object({
  sizeBytes: bytesSchema,
  seconds: z.number().positive().describe('The trimmed mean.'),
  heldOut: z.boolean().describe('Kept out of the fit, to score it.'),
  noise: z.number().nullable().describe('The median relative difference between two launches.'),
});
export type Point = z.infer<typeof pointSchema>;

const patternPointSchema = pointSchema.extend({
  scale: z
    .int()
    .min(0)
    .optional()
    .describe('For a pattern on more than the pair: its ranks; for saturation, its pairs, hosts or senders.'),
  flowSeconds: z.number().optional().describe("For a load: the median flow's time, where `seconds` is the slowest's."),
  holdSeconds: z.number().min(0).optional().describe('How long each step computes.'),
});
export type PatternPoint = z.infer<typeof patternPointSchema>;

const segmentSchema = z
  .object({
    fromBytes: bytesSchema,
    seconds: z.number().min(0),
    secondsPerByte: z.number().min(0),
    uncertainty: z.number().nullable().describe('Relative half-width of a 95% interval, from the launches.'),
  })
  .describe('time = seconds + secondsPerByte * size, from this size up to the next segment.');
export type StoredSegment = z.infer<typeof segmentSchema>;

const curveSchema = z.object({
  segments: z.array(segmentSchema).min(1),
  points: z.array(pointSchema).describe('Empty for a call that was not measured, whose segment is assumed.'),
});
export type Curve = z.infer<typeof curveSchema>;

const callSchema = z.number().min(0).nullable();

const spreadSchema = z.object({
  ranges: z
    .array(z.object({ fromBytes: bytesSchema, ratios: z.array(z.number().positive()).min(1) }))
    .min(1)
    .describe(
      'Evenly spaced quantiles of measured over fitted round trips, trimmed ones included, up to the next range.',
    ),
  persistence: z.number().min(0).max(1).describe('The rank correlation of successive round trips.'),
});
export type Spread = z.infer<typeof spreadSchema>;

const hostSchema = z.object({
  name: z.string(),
  ranks: z.int().min(1),
  roundTripSeconds: z.number().nullable().describe('Of a few bytes, to the first host.'),
  bytesPerSecond: z.number().nullable().default(null).describe('Of its best link to another host.'),
  flopsPerSecond: z.number().nullable(),
  leftOut: z.boolean().default(false).describe('Its link stood out, so it took no part in the measurements.'),
});

const switchesSchema = z.object({
  source: z.enum(['measured', 'topology']),
  levels: levelsSchema,
  roundTripSeconds: z
    .array(z.number().nullable())
    .describe('The median through a switch of each level, and last through the top. Null if none was timed.'),
  leafGain: z.number().describe('The rate of a flow within a leaf, over that of one across an uplink.'),
  trips: z.array(tripSchema),
});
export type Switches = z.infer<typeof switchesSchema>;

const clusterSchema = z.object({
  hosts: z.array(hostSchema).min(1),
  hostOfRank: hostOfRankSchema,
  halves: halvesSchema.optional(),
  switches: switchesSchema.optional().describe('Absent if they were not looked for.'),
  isOneMachine: z.boolean().optional().describe('Do the hosts run on one kernel? Absent if that was not asked.'),
});
export type Cluster = z.infer<typeof clusterSchema>;

export const modelSchema = z.object({
  range: z.object({ fromBytes: bytesSchema, toBytes: bytesSchema }).describe('The calibrated sizes.'),
  outliers: z.number().describe('The quantile trimmed from each end.'),
  limits: z.enum(['automatic', 'given']),
  curves: z.object({
    roundTrip: curveSchema.extend({ points: z.array(pointSchema).min(1) }),
    send: curveSchema,
    isend: curveSchema,
    recv: curveSchema,
  }),
  calls: z
    .object({ iprobe: callSchema, test: callSchema, wtime: callSchema })
    .describe('Seconds a call as timed, clock included. Null without timings.'),
  patterns: z
    .partialRecord(z.enum(PATTERN_NAMES), z.array(patternPointSchema))
    .default({})
    .describe('The time of a step of each measured pattern.'),
  layouts: z
    .array(layoutTimingsSchema)
    .default([])
    .describe("Timings on whole hosts, from the probe or from benchmarks' logs."),
  flopsPerSecond: z
    .number()
    .positive()
    .nullable()
    .default(null)
    .describe("The nodes' speed on the kernel; null if it was not measured."),
  afterComputing: z
    .array(z.object({ computingSeconds: z.number().min(0), seconds: z.number().min(0) }))
    .default([])
    .describe('The mean time of a short exchange after both ranks have computed, without wild stalls.'),
  spread: spreadSchema.nullable().default(null).describe('Null with too few timings of each size.'),
  cluster: clusterSchema.nullable().default(null).describe('The hosts of calibrate --cluster, or of a load test.'),
});
export type Model = z.infer<typeof modelSchema>;
