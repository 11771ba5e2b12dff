import { z } from 'zod';
import { levelsSchema } from './common.js';

export const routeSchema = z.object({ bytesPerSecond: z.number().positive(), latencySeconds: z.number().positive() });
export type Route = z.infer<typeof routeSchema>;

const treeSchema = z.object({
  levels: levelsSchema.describe('Of the measured hosts. Further ones get switches of their own.'),
  hostLink: routeSchema,
  uplinks: z
    .array(z.object({ latencySeconds: z.number().min(0), bytesPerSecond: z.number().positive().nullable() }))
    .describe('Of each level. One that no load filled has no rate, and carries all its hosts.'),
});
export type Tree = z.infer<typeof treeSchema>;

export const platformSchema = z
  .object({
    flopsPerSecond: z.number().positive().describe("The hosts' speed."),
    limiterBytesPerSecond: z
      .number()
      .positive()
      .nullable()
      .describe('What a host carries in both directions together.'),
    nodes: z.int().min(1),
    cores: z.int().min(1),
    loopback: routeSchema.nullable().describe('The nominal values within a host.'),
    backbone: z
      .object({
        bytesPerSecond: z.number().positive(),
        duplex: z
          .boolean()
          .describe(
            'A link with that rate each way across the bisection of the hosts, and not one that all flows share.',
          ),
      })
      .nullable(),
    tree: treeSchema.optional().describe('With several switches, in place of the backbone.'),
  })
  .describe('The platform that is written, besides its route and its settings.');
export type Platform = z.infer<typeof platformSchema>;

/** What a result without a `platform` was written with. */
export const PLAIN_PLATFORM: Platform = {
  flopsPerSecond: 1e9,
  limiterBytesPerSecond: null,
  nodes: 2,
  cores: 1,
  loopback: null,
  backbone: null,
};
