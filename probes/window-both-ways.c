/* Each member of one half swaps a window of messages with one of the other. */
#include "../native/probe/experiments.h"

static void step(const process* self, const request* asked, int turn) {
  (void)turn;
  messages_window(self, asked, 1, 1);
}

void probe_window_both_ways(const process* self, const request* asked, outcome* out) {
  loop_steady(self, asked, out, step);
}
