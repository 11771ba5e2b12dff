/* The main loops. Both return when the ranks should finish. */
#ifndef SMPITUNE_SERVE_H
#define SMPITUNE_SERVE_H

#include "pair.h"

/* Rank 0. Runs the requests in `batch`, or with NULL those that come on standard input. */
void serve_as_leader(pair *self, char *batch, double patience_seconds);

/* Every other rank. */
void serve_as_follower(pair *self);

#endif
