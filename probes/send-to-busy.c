/*
 * Does MPI_Send return while the receiver computes?
 *
 * The leader stays out of MPI for the hold, and then receives. A send that ended within it needed no help from there.
 */
#include "../native/probe/experiments.h"

void probe_send_to_busy(const process *self, const request *asked, outcome *out) {
  if (!self->leads) {
    const double start = pair_start_hold(self);
    pair_send_in_question(self, asked->size_bytes, asked->scale);
    pair_swap(self, clock_now() - start < asked->hold_seconds);
    return;
  }
  pair_start_hold(self);
  clock_sleep(asked->hold_seconds);
  const double posted = clock_now();
  pair_receive(self, asked->size_bytes);
  const double lag = clock_now() - posted;
  outcome_add(out, pair_swap(self, 0));
  outcome_add(out, lag);
}
