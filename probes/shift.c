/* Each host of a ring sends to the next and receives from the one before. The scale is its length. */
#include "../native/probe/experiments.h"

/* The ring takes a host from each half in turn. */
static int rank_at(const process *self, int place, int length) {
  const int on_ring = (place + length) % length;
  return hosts_rank(&self->hosts, on_ring / 2 + on_ring % 2 * self->hosts.half, 0);
}

void probe_shift(const process *self, const request *asked, outcome *out) {
  int to = NOBODY, from = NOBODY;
  for (int place = 0; place < asked->scale; place++) {
    if (rank_at(self, place, asked->scale) != self->rank) continue;
    to = rank_at(self, place + 1, asked->scale);
    from = rank_at(self, place - 1, asked->scale);
  }
  flows_time(self, asked, out, to, from);
}
