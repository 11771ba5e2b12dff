/* Four exchanges as one step. In a row the ranks fall out of step, and a go-ahead can then queue behind the other's data. */
#include "../native/probe/experiments.h"

enum { EXCHANGES = 4 };

static void step(const process *self, const request *asked, int turn) {
  (void)turn;
  for (int i = 0; i < EXCHANGES; i++) {
    messages some;
    messages_begin(&some, self, asked);
    messages_swap(&some, 1, i % 2);
    messages_wait(&some);
  }
}

void probe_exchange_row(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
