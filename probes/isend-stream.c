/* A window of MPI_Isend, one for each slot, and then an acknowledgement. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  (void)turn;
  messages_stream(self, asked, messages_isend);
}

void probe_isend_stream(const process *self, const request *asked, outcome *out) {
  loop_after_computing(self, asked, out, step);
}
