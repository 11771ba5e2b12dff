/* Each rank sends to itself, as periodic and transposing programs do. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  messages some;
  messages_begin(&some, self, asked);
  messages_irecv(&some, !turn, self->rank);
  messages_isend(&some, turn, self->rank);
  messages_wait(&some);
}

void probe_self(const process *self, const request *asked, outcome *out) { loop_steady(self, asked, out, step); }
