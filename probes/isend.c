/* Times MPI_Isend alone, after computing. Each message is acknowledged, so that none queues behind another. */
#include "../native/probe/experiments.h"

void probe_isend(const process *self, const request *asked, outcome *out) {
  for (int call = 0; call < asked->calls; call++) {
    if (self->leads) {
      MPI_Request send;
      buffer_evict(asked);
      const double start = clock_now();
      MPI_Isend(self->buffer, asked->size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &send);
      outcome_add_row(out, start, clock_now());
      MPI_Wait(&send, MPI_STATUS_IGNORE);
      pair_await(self);
    } else {
      pair_receive(self, asked->size_bytes);
      pair_signal(self);
    }
  }
}
