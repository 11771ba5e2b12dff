/* The size is what each member sends to each other. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  MPI_Alltoall(buffer_slot(self, asked, turn * self->team.size), asked->size_bytes, MPI_BYTE,
               buffer_slot(self, asked, !turn * self->team.size), asked->size_bytes, MPI_BYTE, self->team.comm);
}

void probe_alltoall(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
