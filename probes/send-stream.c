/* A window of MPI_Send, one for each slot, and then an acknowledgement. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  (void)turn;
  messages_stream(self, asked, messages_send);
}

void probe_send_stream(const process *self, const request *asked, outcome *out) {
  loop_after_computing(self, asked, out, step);
}
