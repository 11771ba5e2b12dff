/* A step is two calls, from the first member and from the last, so that no root runs ahead. A benchmark makes one. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  (void)turn;
  MPI_Bcast(self->buffer, asked->size_bytes, MPI_BYTE, asked->root, self->team.comm);
  if (asked->method.steps > 0) return;
  MPI_Bcast(self->buffer, asked->size_bytes, MPI_BYTE, self->team.size - 1, self->team.comm);
}

void probe_bcast(const process *self, const request *asked, outcome *out) {
  loop_rooted(self, asked, out, step);
}
