#include "buffer.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"
#include "team.h"

/* Page-aligned, so that timings do not depend on where the allocator put the buffer. */
enum { PAGE_BYTES = 4096 };

/* Eight of these bytes make an ordinary double, so a reduction meets no slow special value. */
enum { FILLING = 1 };

/* About a second-level cache. */
enum { EVICTING_BYTES = 1 << 20, LINE_BYTES = 64 };

#if SIMULATED
/*
 * SimGrid does not copy into or out of such memory, which would take most of a simulation's time. All the ranks use the
 * leader's, since Linux would refuse the mappings of a thousand large ones. Another may still use one that it has outgrown.
 */
int buffer_reserve(process *self, size_t bytes) {
  if (self->leads && (self->buffer == NULL || bytes > self->buffer_bytes)) {
    self->buffer_bytes = bytes + PAGE_BYTES > 2 * self->buffer_bytes ? bytes + PAGE_BYTES : 2 * self->buffer_bytes;
    self->buffer = SMPI_SHARED_MALLOC(self->buffer_bytes);
  }
  self->buffer = (char *)(uintptr_t)team_max(self, self->leads ? (double)(uintptr_t)self->buffer : 0);
  return self->buffer != NULL;
}

void buffer_release(process *self) { self->buffer = NULL; }
#else

/* Touching every page now keeps page faults out of the timings. */
static void *obtain(size_t bytes) {
  void *memory = NULL;
  return posix_memalign(&memory, PAGE_BYTES, bytes) == 0 ? memset(memory, FILLING, bytes) : NULL;
}



int buffer_reserve(process *self, size_t bytes) {
  if (self->buffer == NULL || bytes > self->buffer_bytes) {
    const size_t wanted = bytes < PAGE_BYTES ? PAGE_BYTES : bytes;
    buffer_release(self);
    self->buffer = obtain(wanted);
    if (self->buffer != NULL) self->buffer_bytes = wanted;
  }
  return team_max(self, self->buffer == NULL) == 0;
}

void buffer_release(process *self) {
  free(self->buffer);
  self->buffer = NULL;
  self->buffer_bytes = 0;
}
#endif

void buffer_write(const process *self, const request *asked, int slots) {
  if (!SIMULATED) memset(self->buffer, FILLING, buffer_bytes_for(asked, slots));
}

void buffer_evict(const request *asked) {
  static volatile char other_data[SIMULATED ? 1 : EVICTING_BYTES];
  for (size_t at = 0; !asked->is_tight && at < sizeof other_data; at += LINE_BYTES) other_data[at]++;
}
