/* The size is that of one member's part. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  MPI_Allgather(buffer_slot(self, asked, turn * self->team.size), asked->size_bytes, MPI_BYTE,
                buffer_slot(self, asked, !turn * self->team.size), asked->size_bytes, MPI_BYTE, self->team.comm);
}

void probe_allgather(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
