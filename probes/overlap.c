/* An exchange, with the hold spent computing between its start and its wait. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  messages some;
  messages_begin(&some, self, asked);
  messages_swap(&some, 1, turn);
  clock_spin(asked->hold_seconds);
  messages_wait(&some);
}

void probe_overlap(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
