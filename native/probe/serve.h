/* The main loops. Both return when the ranks should finish. */
#ifndef SMPITUNE_SERVE_H
#define SMPITUNE_SERVE_H

#include "process.h"

/* Runs the requests in `batch`, or with NULL those that come on standard input. */
void serve_as_leader(process *self, char *batch, double patience_seconds);

/* Every other rank. */
void serve_as_follower(process *self);

#endif
