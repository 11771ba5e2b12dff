/* The size is that of one member's part. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  (void)turn;
  MPI_Scatter(buffer_slot(self, asked, 1), asked->size_bytes, MPI_BYTE, self->buffer, asked->size_bytes, MPI_BYTE, asked->root, self->team.comm);
}

void probe_scatter(const process *self, const request *asked, outcome *out) {
  loop_rooted(self, asked, out, step);
}
