/* Times MPI_Send and the MPI_Recv of the echo. Their sum is the round trip. */
#include "../native/probe/experiments.h"

void probe_ping_pong(const process *self, const request *asked, outcome *out) {
  for (int call = 0; call < asked->calls; call++) {
    if (self->leads) {
      const double start = clock_now();
      pair_send(self, asked->size_bytes);
      const double sent = clock_now();
      pair_receive(self, asked->size_bytes);
      const double end = clock_now();
      outcome_add_row(out, start, sent);
      outcome_add(out, end - sent);
    } else {
      pair_receive(self, asked->size_bytes);
      pair_send(self, asked->size_bytes);
    }
  }
}
