/* Both ranks post their receives, then their sends, and wait for all. Half of the slots go each way. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  messages some;
  messages_begin(&some, self, asked);
  messages_swap(&some, asked->slots / 2, turn);
  messages_wait(&some);
}

void probe_exchange(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
