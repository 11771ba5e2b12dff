/* Four exchanges as one step. Once the ranks are out of step, a clear-to-send can wait behind the other's data. */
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

/*
 * A program's ranks are seldom in step, but an idle pair may stay so by chance. Where a send returns once its data is
 * buffered, this puts the leader ahead by one message. Where it does not, the two stay together.
 */
static void one_way(const process *self, const request *asked, int turn) {
  (void)turn;
  messages some;
  messages_begin(&some, self, asked);
  (self->leads ? messages_send : messages_irecv)(&some, 0, self->other);
  messages_wait(&some);
}

void probe_exchange_row(const process *self, const request *asked, outcome *out) {
  loop_out_of_step(self, asked, out, step, one_way);
}
