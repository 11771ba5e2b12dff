/* Times large messages that many ranks send at once. */
#ifndef SMPITUNE_FLOWS_H
#define SMPITUNE_FLOWS_H

#include "pair.h"
#include "request.h"

enum { NOBODY = -1 };

/* Every rank calls it, with the ranks that it sends to and receives from. A row is the time of the slowest rank. */
void flows_time(const pair *self, const request *asked, outcome *out, int to, int from);

/* This rank's counterpart, if it is the first rank of a host among the first `pairs` of either half; or else NOBODY. */
int flows_counterpart(const pair *self, int pairs);

#endif
