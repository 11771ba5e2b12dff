/* The leader computes each message for the hold and passes it on. The partner acknowledges the last. */
#include "../native/probe/experiments.h"

static void compute_and_send(messages *some, int slot, int rank) {
  clock_spin(some->asked->hold_seconds);
  messages_send(some, slot, rank);
}

static void step(const process *self, const request *asked, int turn) {
  (void)turn;
  messages_stream(self, asked, compute_and_send);
}

void probe_pipeline(const process *self, const request *asked, outcome *out) {
  loop_with_fresh_data(self, asked, out, step, self->leads);
}
