/* Repeats a collective. */
#ifndef SMPITUNE_COLLECTIVES_H
#define SMPITUNE_COLLECTIVES_H

#include "tools.h"

/* `request` is NULL for the blocking form. */
void perform_collective(const event *next, MPI_Comm comm, MPI_Request *request);

#endif
