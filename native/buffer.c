#include "buffer.h"

#include <stdlib.h>
#include <string.h>

/* Page-aligned, so that timings do not depend on where the allocator put the buffer. */
enum { PAGE_BYTES = 4096 };

int buffer_reserve(pair *self, int size_bytes) {
  if (self->buffer != NULL && size_bytes <= self->buffer_bytes) return 1;
  /* The leader may still be timing the last call of the request before. */
  pair_meet(self);
  buffer_release(self);

  void *memory = NULL;
  const int wanted = size_bytes < PAGE_BYTES ? PAGE_BYTES : size_bytes;
  const int mine = posix_memalign(&memory, PAGE_BYTES, (size_t)wanted) == 0;
  if (mine) {
    /* Touching every page now keeps page faults out of the timings. */
    self->buffer = memset(memory, 1, (size_t)wanted);
    self->buffer_bytes = wanted;
  }
  const int theirs = pair_swap(self, mine) != 0;
  if (!theirs) buffer_release(self);
  return mine && theirs;
}

void buffer_release(pair *self) {
  /* The brackets bypass smpicc's macro, which expects memory from its own malloc. */
  (free)(self->buffer);
  self->buffer = NULL;
  self->buffer_bytes = 0;
}
