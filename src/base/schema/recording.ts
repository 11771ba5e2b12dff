import { z } from 'zod';
import { formatSchema, type PlatformKind, type Warning } from './common.js';

/** recording.json. Beside it, rank-N.calls has each rank's events, as native/record/events.h lays them out. */
export const recordingSchema = z.object({
  format: formatSchema,
  version: z.string(),
  recordedAt: z.string(),
  /** Its name alone: arguments may be private. */
  program: z.string(),
  command: z.array(z.string()),
  mpiVersion: z.string(),
  byteOrder: z.enum(['LE', 'BE']),
  /** An event's call is its place in this list. */
  callNames: z.array(z.string()),
  /** From the end of MPI_Init to MPI_Finalize on the slowest rank, or to just before the first reached the limit. */
  realSeconds: z.number().min(0),
  stoppedAtLimit: z.boolean(),
  /** Those of another job that a rank started or met. Release 1.2 did not count them. */
  otherProcesses: z.int().min(0).optional(),
  ranks: z
    .array(
      z.object({
        host: z.string(),
        calls: z.int(),
        seconds: z.number(),
        mpiSeconds: z.number(),
        /** For how long it could have run and had no processor. Releases before 1.5 did not count that. */
        starvedSeconds: z.number().optional(),
        bytes: z.int(),
        sha256: z.string(),
      }),
    )
    .min(1),
});
export type Recording = z.infer<typeof recordingSchema>;

export interface Times {
  realSeconds: number;
  simulatedSeconds: number;
}

/** One call in one range of sizes. Its times are those of an average rank; a wait has the size of its largest request. */
export interface CallTimes extends Times {
  call: string;
  fromBytes: number;
  /** Inclusive. */
  toBytes: number;
  /** Replayed as its real duration, and not simulated. */
  asRecorded: boolean;
  /** Of all the ranks. */
  count: number;
  /** Sent, or by a receive received. Of a collective, one block, or the sum of those that differ. */
  bytes: number;
  /** Of the simulated time: what it waits for a partner that is late. */
  waitingSeconds: number;
}

/** Where one rank's simulated time goes. The first four add up to it. */
export interface RankTimes {
  computingSeconds: number;
  transferringSeconds: number;
  /** Until a partner enters its own call. */
  waitingSeconds: number;
  /** In failed polls, and in calls that are replayed as their real duration. */
  asRecordedSeconds: number;
  /** What other ranks wait because of it, also by way of a third. */
  holdingUpSeconds: number;
}

/** The times are those of an average rank. */
export interface TimeSpent extends Omit<RankTimes, 'holdingUpSeconds'> {
  costliestCalls: { call: string; seconds: number; waitingSeconds: number }[];
  /** Those that stand out, each with the share of all the waiting that it causes. */
  lateRanks: { rank: number; share: number }[];
  byRank: RankTimes[];
}

export interface WhatIf {
  /** As it was given. */
  change: string;
  simulatedSeconds: number;
  /** That time over the unchanged simulation's. */
  ratio: number;
  spent: TimeSpent;
}

/** The times are the slowest rank's, from the end of MPI_Init to MPI_Finalize. */
export interface Replayed extends Times {
  calls: CallTimes[];
  /** How far an average rank had come, at even steps of real time. */
  along: Times[];
  /** Of an average rank: the calls whose datatype has gaps, and the waits for them. */
  strided: Times;
}

export interface ReplayResult extends Replayed {
  format: 1;
  program: string;
  /** The kind of platform that it was replayed on. */
  platform: PlatformKind;
  /** The run or the platform's file, as it was given. */
  replayedOn: string;
  simgridVersion: string;
  ranks: number;
  /** Where it was recorded. */
  hosts: string[];
  /** The larger of the two times over the smaller, minus 1. */
  offBy: number;
  /** The same for what was simulated: both times less what was replayed as its real duration. A tolerance judges this. */
  simulatedOffBy: number;
  /** Of the real time: what was replayed as its real duration. */
  asRecordedShare: number;
  /** Processes that the program started or met, which were not recorded; and their share of all its processes. */
  unrecordedProcesses: number;
  unrecordedShare: number;
  /** Of the real time: by how much some calls are too slow, while others are as much too fast. */
  cancellingShare: number;
  /** Does the run describe where it was recorded? If that is not known, the gap may be the other cluster's, and no error. */
  isRecordedCluster: boolean;
  /** Did a rank wait for a processor for much of the real run? The gap then says nothing of the platform. */
  sharedProcessor: boolean;
  tolerance: number | null;
  differs: boolean;
  /** The few of `calls` that explain most of the gap. */
  largestGaps: CallTimes[];
  /** The calls that are not simulated, each with its share of the real time. */
  asRecorded: { call: string; share: number }[];
  /** Where the run's platform was edited: the simulated time without that edit. */
  uneditedSeconds: number | null;
  spent: TimeSpent;
  /** In the order given. */
  whatIf: WhatIf[];
  /** `isMerged`: the recording is so long that short calls share a slice. */
  trace: { path: string; isMerged: boolean } | null;
  output: string | null;
  warnings: Warning[];
}
