/* The one message buffer of each measuring rank, cut into slots of a request's size. */
#ifndef SMPITUNE_BUFFER_H
#define SMPITUNE_BUFFER_H

#include "process.h"
#include "request.h"

/* Called by the whole team, before any timing. Returns 0 on all if one lacks the memory. */
int buffer_reserve(process *self, size_t bytes);

void buffer_release(process *self);

/* Slots start on cache lines of their own. */
static inline size_t buffer_bytes_for(const request *asked, int slots) {
  return ((size_t)asked->size_bytes + 63) / 64 * 64 * (size_t)slots;
}

static inline char *buffer_slot(const process *self, const request *asked, int slot) {
  return self->buffer + buffer_bytes_for(asked, slot);
}

/* Writes the first slots. Programs send what they have just written, which in a shared cache is slower to send. */
void buffer_write(const process *self, const request *asked, int slots);

/* Leaves the caches as a program's computing does, without the MPI's own data. The next call is then slower. */
void buffer_evict(const request *asked);

#endif
