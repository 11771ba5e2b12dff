/* The size is what each member sends to each other. */
#include "../native/experiments.h"

static void step(const pair *self, const request *asked, int turn) {
  MPI_Alltoall(buffer_slot(self, asked, turn * self->members), asked->size_bytes, MPI_BYTE,
               buffer_slot(self, asked, !turn * self->members), asked->size_bytes, MPI_BYTE, self->comm);
}

void probe_alltoall(const pair *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
