import { z } from 'zod';
import {
  bytesSchema,
  formatSchema,
  isendThresholdsSchema,
  platformKindSchema,
  siteShape,
  thresholdsSchema,
  warningSchema,
} from './common.js';
import { modelSchema } from './model.js';
import { PLAIN_PLATFORM, platformSchema, routeSchema } from './platform.js';
import { searchSchema } from './search.js';
import { unseenScoresSchema, validationSchema } from './validation.js';

const ALGORITHM = /^[a-z][a-z -]*$/;

const omissionSchema = z.object({ code: z.string(), message: z.string() });
export type Omission = z.infer<typeof omissionSchema>;

export const sameHostSchema = z.object({
  thresholds: thresholdsSchema,
  isendThresholds: isendThresholdsSchema,
  search: searchSchema.nullable(),
  hosts: siteShape.hosts,
  model: modelSchema,
});
export type SameHost = z.infer<typeof sameHostSchema>;

const collectiveSchema = z.object({
  collective: z.string(),
  always: z
    .string()
    .regex(ALGORITHM)
    .nullable()
    .describe('An algorithm that explains every timing, as where a site has set it. It holds on any number of ranks.'),
  teams: z.array(
    z.object({
      ranks: z.int().min(2),
      isGrouped: z.boolean().describe('The ranks are on several hosts, and some share one.'),
      ranges: z
        .array(z.object({ fromBytes: bytesSchema, algorithm: z.string().regex(ALGORITHM), isDefault: z.boolean() }))
        .min(1),
    }),
  ),
});
export type CollectiveChoice = z.infer<typeof collectiveSchema>;

const measuredCollectiveSchema = z.object({
  collective: z.string().regex(/^[a-z_]+$/),
  hosts: z.int().min(1),
  perHost: z.int().min(1),
  ratios: z.array(z.object({ sizeBytes: bytesSchema, ratio: z.number().positive() })).min(1),
});
export type MeasuredCollective = z.infer<typeof measuredCollectiveSchema>;

export const resultSchema = z
  .object({
    format: formatSchema,
    version: z.string().describe('The release of smpitune that made the fit.'),
    folder: z.string().describe('Where the files were written.'),
    prefix: z.string(),
    fitted: z
      .object({
        source: z.string().nullable().describe('Where the timings were; null if they lie beside this result.'),
        flags: z.array(z.string()),
      })
      .nullable()
      .default(null)
      .describe('How to repeat the fit. Releases before 1.4 did not keep it.'),
    thresholds: thresholdsSchema,
    isendThresholds: isendThresholdsSchema,
    search: searchSchema.nullable().describe('Null if the thresholds were given.'),
    model: modelSchema,
    sameHost: sameHostSchema.nullable().default(null).describe('A pair of ranks within one host.'),
    route: routeSchema.describe('The nominal values that the factors are relative to.'),
    settings: z.record(z.string(), z.string()).describe("SimGrid's settings by name."),
    platform: platformSchema.default(PLAIN_PLATFORM),
    crowd: z
      .object({ ranks: z.int().min(3), seconds: z.number().min(0) })
      .nullable()
      .default(null)
      .describe('On the compiled platform: what a send to another host takes longer in a job of so many ranks.'),
    collectives: z
      .array(collectiveSchema)
      .default([])
      .describe(
        "The compiled platform's algorithms on the measured communicators. Any other collective has the MPI's default.",
      ),
    measuredCollectives: z
      .array(measuredCollectiveSchema)
      .default([])
      .describe(
        "On the compiled platform: what multiplies a collective's times, so that it takes what it did on whole hosts.",
      ),
    unseenScores: unseenScoresSchema,
    simulateOn: platformKindSchema.describe('The platform of the printed command: PREFIX_platform.so, or the XML.'),
    uncalibrated: z.array(omissionSchema).default([]).describe('What the platform only assumes.'),
    validation: validationSchema,
    warnings: z.array(warningSchema),
    hosts: siteShape.hosts,
    mpiVersion: siteShape.mpiVersion.nullable(),
    command: siteShape.command.nullable(),
    tools: z
      .object({ launcher: z.string().optional(), mpicc: z.string().optional(), probeDir: z.string().optional() })
      .default({})
      .describe('The options that named the launcher, its compiler and the folder of the probe.'),
    seed: z.int().nullable(),
    measuredAt: z.string().nullable(),
  })
  .meta({
    title: 'smpitune result',
    description: 'PREFIX_result.json, and the output of calibrate and fit with --json.',
  });
export type CalibrationResult = z.infer<typeof resultSchema>;
