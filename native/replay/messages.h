/*
 * The commonest calls, without SimGrid's bindings. Those check, trace and read the processor's clock twice, which takes
 * over a tenth of a replay's time. Where SimGrid lacks one of the names, MPI's call serves.
 */
#ifndef SMPITUNE_MESSAGES_H
#define SMPITUNE_MESSAGES_H

#include <mpi.h>

/* A standard send or a receive of so many bytes, with no data. `request` is NULL for a blocking call. */
void messages_post(int receives, int bytes, int peer, int tag, MPI_Comm comm, MPI_Request *request);

void messages_wait(int count, MPI_Request *requests);

#endif
