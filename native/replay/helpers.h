/*
 * SimGrid's own non-blocking collectives are linear, and its barrier lets ranks leave early. Where no compiled platform
 * serves them, each rank has a helper, a second rank on its host, which makes the blocking calls for it in their order.
 */
#ifndef SMPITUNE_HELPERS_H
#define SMPITUNE_HELPERS_H

#include "tools.h"

/* A communicator's ranks, and the same communicator of their helpers once they have needed it. */
typedef struct {
  const int32_t *runs;
  int listed;
  MPI_Comm of_helpers;
} members;

typedef struct job job;

/* Every rank and helper calls it first. */
void helpers_prepare(int ranks);

job *helpers_start(int rank, const event *collective, members *comm);

/* Also frees the job. */
void helpers_wait(job *started);

/* Never returns. `world` is of all the ranks that were recorded. */
void helpers_serve(int rank, int ranks);

/* That of the world, which a helper makes before any clock starts. */
members *helpers_world(int rank);

#endif
