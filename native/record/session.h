/*
 * The start and the end of a rank's recording. SMPITUNE_RECORDING names its folder, and SMPITUNE_RECORDING_BYTES its
 * limit. It writes rank-N.calls there, and then rank-N.end, which src/files/recording.ts reads.
 */
#ifndef SMPITUNE_SESSION_H
#define SMPITUNE_SESSION_H

/*
 * Comes before MPI starts. Takes the recorder out of the environment, so that the program's children never see it.
 * Ends the process if it has loaded two MPIs, since neither would understand the other's handles.
 */
void session_prepare(void);

/* Explains an empty recording: a program may use MPI's sessions, and never call MPI_Init. */
void session_note_sessions(void);

#endif
