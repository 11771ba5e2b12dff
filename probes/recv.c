/* Times MPI_Recv of a message that arrived while the rank computed. */
#include "../native/probe/experiments.h"

void probe_recv(const process *self, const request *asked, outcome *out) {
  for (int call = 0; call < asked->calls; call++) {
    if (self->leads) {
      pair_signal(self);
      /* Outside MPI, so that all the work of receiving falls in the timed call. */
      buffer_evict(asked);
      clock_spin(asked->hold_seconds);
      const double start = clock_now();
      pair_receive(self, asked->size_bytes);
      outcome_add_row(out, start, clock_now());
    } else {
      pair_await(self);
      pair_send(self, asked->size_bytes);
    }
  }
}
