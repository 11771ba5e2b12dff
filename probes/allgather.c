/* The size is that of one member's part. */
#include "../native/experiments.h"

static void step(const pair *self, const request *asked, int turn) {
  MPI_Allgather(buffer_slot(self, asked, turn * self->members), asked->size_bytes, MPI_BYTE,
                buffer_slot(self, asked, !turn * self->members), asked->size_bytes, MPI_BYTE, self->comm);
}

void probe_allgather(const pair *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
