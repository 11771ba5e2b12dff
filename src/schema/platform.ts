import { z } from 'zod';

export const routeSchema = z.object({ bytesPerSecond: z.number().positive(), latencySeconds: z.number().positive() });
export type Route = z.infer<typeof routeSchema>;

export const platformSchema = z
  .object({
    flopsPerSecond: z.number().positive().describe("The hosts' speed."),
    limiterBytesPerSecond: z
      .number()
      .positive()
      .nullable()
      .describe('What a host carries in both directions together.'),
  })
  .describe('The platform that is written, besides its route and its settings.');
export type Platform = z.infer<typeof platformSchema>;

/** What a result without a `platform` was written with. */
export const PLAIN_PLATFORM: Platform = { flopsPerSecond: 1e9, limiterBytesPerSecond: null };
