/* Times MPI_Test on a pending receive. The message is held back, so the loop has a fixed length. */
#include "../native/probe/experiments.h"

void probe_test(const process *self, const request *asked, outcome *out) {
  if (!self->leads) {
    pair_await(self);
    pair_send(self, asked->size_bytes);
    return;
  }
  MPI_Request receive;
  MPI_Irecv(self->buffer, asked->size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &receive);
  for (int call = 0; call < asked->calls; call++) {
    int complete;
    const double start = clock_now();
    MPI_Test(&receive, &complete, MPI_STATUS_IGNORE);
    outcome_add_row(out, start, clock_now());
  }
  pair_signal(self);
  MPI_Wait(&receive, MPI_STATUS_IGNORE);
}
