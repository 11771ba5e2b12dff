/* Times large messages that many ranks send at once. */
#ifndef SMPITUNE_FLOWS_H
#define SMPITUNE_FLOWS_H

#include "process.h"
#include "request.h"

/*
 * Every member calls it, with the ranks that it sends to and receives from. A row is the start, the time of the slowest
 * rank, and then that of each rank that receives.
 */
void flows_time(const process *self, const request *asked, outcome *out, int to, int from);

/* This rank's counterpart, if it is the first rank of a host among the first `pairs` of either half; or else NOBODY. */
int flows_counterpart(const process *self, int pairs);

#endif
