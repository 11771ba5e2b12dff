/* A window of MPI_Isend, one for each slot, and then an acknowledgement. */
#include "../native/experiments.h"

static void step(const pair *self, const request *asked, int turn) {
  messages some;
  (void)turn;
  messages_begin(&some, self, asked);
  for (int slot = 0; slot < asked->slots; slot++) {
    if (self->leads) {
      messages_isend(&some, slot, self->other);
    } else {
      messages_irecv(&some, slot, self->other);
    }
  }
  messages_wait(&some);
  pair_acknowledge(self);
}

void probe_isend_stream(const pair *self, const request *asked, outcome *out) {
  loop_with_fresh_data(self, asked, out, step, self->leads);
}
