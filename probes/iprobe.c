/* Times MPI_Iprobe in a polling loop. The message is held back, so the loop has a fixed length. */
#include "../native/probe/experiments.h"

void probe_iprobe(const process *self, const request *asked, outcome *out) {
  if (!self->leads) {
    pair_await(self);
    pair_send(self, asked->size_bytes);
    return;
  }
  for (int call = 0; call < asked->calls; call++) {
    int arrived;
    const double start = clock_now();
    MPI_Iprobe(self->other, TAG_DATA, MPI_COMM_WORLD, &arrived, MPI_STATUS_IGNORE);
    outcome_add_row(out, start, clock_now());
  }
  pair_signal(self);
  pair_receive(self, asked->size_bytes);
}
