import { z } from 'zod';
import { EXPERIMENTS } from '../experiments/table.js';
import {
  bytesSchema,
  formatSchema,
  halvesSchema,
  hostOfRankSchema,
  isendThresholdsSchema,
  levelsSchema,
  siteShape,
  thresholdsSchema,
  tripSchema,
  warningSchema,
} from './common.js';
import { logSchema } from './layouts.js';
import { searchSchema } from './search.js';

/** An experiment, its size in bytes, its number of calls, and any scale. A tuple, because a plan holds thousands. */
const burstSchema = z.tuple([z.enum(EXPERIMENTS), bytesSchema, z.int().min(1).max(10), z.int().min(0).optional()]);
export type Burst = z.infer<typeof burstSchema>;

/** Round trips at a few sizes, from which the time of any burst is estimated. */
const pilotSchema = z.array(z.object({ sizeBytes: bytesSchema, seconds: z.number().min(0) })).min(1);
export type Pilot = z.infer<typeof pilotSchema>;

const planSchema = z.object({
  seed: z.int(),
  /** Null for a list of experiments that runs whole, however long it takes. */
  budgetSeconds: z.number().nullable(),
  pilot: pilotSchema,
  /** Each round runs in a launch of its own. */
  rounds: z.array(z.array(burstSchema)),
  heldOut: z.array(bytesSchema),
  /** The round that starts by looking for jumps and adding sizes there; null once that is done. */
  refineAtRound: z.int().nullable(),
});
export type Plan = z.infer<typeof planSchema>;

const fitChoicesSchema = z.object({
  outliers: z.number().optional(),
  bandwidth: z.number().optional(),
  latency: z.number().optional(),
  limits: z.array(bytesSchema).optional(),
  nodes: z.int().optional(),
  cores: z.int().optional(),
  flops: z.number().optional(),
});
export type FitChoices = z.infer<typeof fitChoicesSchema>;

/** The leader's partner is in the second half of the hosts, or on its own host. */
const pairingSchema = z.enum(['far', 'near']);
export type Pairing = z.infer<typeof pairingSchema>;

/** The quickest of a few round trips between two hosts, and the rate of large ones. */
const linkSchema = z.object({
  hosts: z.tuple([z.int(), z.int()]),
  roundTripSeconds: z.number(),
  bytesPerSecond: z.number(),
});
export type HostLink = z.infer<typeof linkSchema>;

const layoutSchema = z.object({
  hostOfRank: hostOfRankSchema,
  names: z.array(z.string()),
  links: z.array(linkSchema).optional(),
  /** The hosts that stood out. Their ranks sleep through the run. */
  leftOut: z.array(z.int()).optional(),
  trips: z.array(tripSchema).optional(),
  levels: levelsSchema.optional(),
  isTreeGiven: z.boolean().optional(),
  halves: halvesSchema.optional(),
  /** The rate of a flow within a leaf, over that of one across an uplink. */
  leafGain: z.number().positive().optional(),
  isOneMachine: z.boolean().optional(),
});
export type RankLayout = z.infer<typeof layoutSchema>;

/** PREFIX_run.json: all that a live run knows besides its timings. */
export const manifestSchema = z.object({
  format: formatSchema,
  measuredAt: z.string(),
  /** The options of the call, to repeat or resume it. */
  launch: z.object({
    launcher: z.string().optional(),
    launcherArgs: z.array(z.string()).optional(),
    mpicc: z.string().optional(),
    probeDir: z.string().optional(),
    timeoutSeconds: z.number().optional(),
    relaunch: z.boolean().optional(),
  }),
  planFlags: z.array(z.string()),
  fit: fitChoicesSchema,
  ...siteShape,
  /** The name of the leader's processor. */
  processor: z.string().optional(),
  /** Only a run on all the ranks has these. */
  pairing: pairingSchema.optional(),
  /** The rank that a near pair has beside rank 0, if the two talked to no other. */
  partner: z.int().min(1).optional(),
  layout: layoutSchema.optional(),
  thresholds: thresholdsSchema,
  isendThresholds: isendThresholdsSchema,
  search: searchSchema.nullable(),
  /** What the search found, which differs from `thresholds` when one of them was given by hand. */
  found: thresholdsSchema.nullable(),
  foundForIsend: isendThresholdsSchema,
  warnings: z.array(warningSchema),
  /** A row belongs to the last launch that started before it. */
  launches: z.array(z.object({ round: z.int(), startSeconds: z.number(), cpuShare: z.number() })),
  roundsDone: z.int(),
  plan: planSchema,
  /** Where a host has enough ranks, a last launch times whole hosts for so long. The tables come once it has ended. */
  wholeHosts: z.object({ seconds: z.number().positive(), tables: logSchema.shape.tables.optional() }).optional(),
});
export type Manifest = z.infer<typeof manifestSchema>;
