/* Both ranks post a receive, send with MPI_Send, and wait. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  messages some;
  messages_begin(&some, self, asked);
  messages_irecv(&some, !turn, self->other);
  messages_send(&some, turn, self->other);
  messages_wait(&some);
}

void probe_send_exchange(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
