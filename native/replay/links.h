/* Another network, for a what-if. */
#ifndef SMPITUNE_LINKS_H
#define SMPITUNE_LINKS_H

#include <simgrid/forward.h>

/* Multiplies the latency and the bandwidth of every link, limiters too, but for those that stay within a host. */
void links_scale(double latency, double bandwidth, const sg_host_t *host_of_rank, int ranks);

#endif
