/*
 * The start and the end of a rank's recording. SMPITUNE_RECORDING names its folder, and SMPITUNE_RECORDING_BYTES its
 * limit. It writes rank-N.calls there, and then rank-N.end, which src/files/recording.ts reads.
 */
#ifndef SMPITUNE_SESSION_H
#define SMPITUNE_SESSION_H

extern volatile int session_is_recording;

/* The program goes on, unrecorded. The first reason counts, unless a later one spoils what was recorded. */
void session_stop(const char *reason);

/* Ends the process if it has loaded two MPIs, since neither would understand the other's handles. */
void session_refuse_another_mpi(void);

#endif
