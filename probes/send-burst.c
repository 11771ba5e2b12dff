/* One MPI_Send for each slot, with no acknowledgement: the sender's time alone. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  messages some;
  (void)turn;
  messages_begin(&some, self, asked);
  for (int slot = 0; slot < asked->slots; slot++) (self->leads ? messages_send : messages_irecv)(&some, slot, self->other);
  if (!self->leads) messages_wait(&some);
}

void probe_send_burst(const process *self, const request *asked, outcome *out) {
  loop_after_computing(self, asked, out, step);
}
