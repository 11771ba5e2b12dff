/* A step is two calls, from the first member and from the last, so that no root runs ahead. */
#include "../native/experiments.h"

static void step(const pair *self, const request *asked, int turn) {
  (void)turn;
  MPI_Bcast(self->buffer, asked->size_bytes, MPI_BYTE, 0, self->comm);
  MPI_Bcast(self->buffer, asked->size_bytes, MPI_BYTE, self->members - 1, self->comm);
}

void probe_bcast(const pair *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
