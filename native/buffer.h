/* The one message buffer of each measuring rank. */
#ifndef SMPITUNE_BUFFER_H
#define SMPITUNE_BUFFER_H

#include "pair.h"

/* Called by both ranks, before any timing. Returns 0 on both if either lacks the memory. */
int buffer_reserve(pair *self, int size_bytes);

void buffer_release(pair *self);

#endif
