// The JSON documents are defined once, in this folder. The stages import only the types, so zod loads only to read a file.
import { z } from 'zod';

export const formatSchema = z.literal(1).describe('The version of this layout. Fields may be added without a change.');

export const bytesSchema = z.int().min(0);

export const protocolSchema = z.enum(['eager', 'detached', 'blocking']);
export type Protocol = z.infer<typeof protocolSchema>;

export const thresholdsSchema = z
  .object({ asyncSmall: bytesSchema.nullable(), sendIsDetached: bytesSchema.nullable() })
  .describe('The smallest size without the behaviour: 0 if no size has it, null if every size searched has it.');
export type Thresholds = z.infer<typeof thresholdsSchema>;

export const isendThresholdsSchema = thresholdsSchema
  .nullish()
  .describe(
    "Those of MPI_Isend. Null or absent where they were neither searched for nor given: MPI_Send's then serve.",
  );

export const sendCallSchema = z.enum(['send', 'isend']);
export type SendCall = z.infer<typeof sendCallSchema>;

export const warningSchema = z.object({
  code: z.string().describe('A stable name for the kind of warning.'),
  message: z.string(),
  remedy: z.string(),
});
export type Warning = z.infer<typeof warningSchema>;

/** Releases before 1.3 had only the classic platform. */
export const platformKindSchema = z.enum(['compiled', 'xml']).default('xml');
export type PlatformKind = z.infer<typeof platformKindSchema>;

export const hostOfRankSchema = z
  .array(z.int().min(0))
  .min(2)
  .describe("The number of each rank's host, in the order of the hosts' first ranks.");

/** Where the probe ran. */
export const siteShape = {
  hosts: z.array(z.string()).describe('The hosts of the two measuring ranks.'),
  mpiVersion: z.string(),
  command: z.array(z.string()).describe('The launcher and its arguments, without the probe.'),
};

export const tripSchema = z
  .tuple([z.int(), z.int(), z.number()])
  .describe('Two hosts by their numbers, and the seconds of their fastest short round trip.');
export type Trip = z.infer<typeof tripSchema>;

export const levelsSchema = z
  .array(z.array(z.int().min(0)))
  .describe("From the leaves up, the number of each host's switch. Empty for one switch.");

export const halvesSchema = z
  .tuple([z.array(z.int()), z.array(z.int())])
  .describe('The hosts between which the loads went, where their switches decided that.');
