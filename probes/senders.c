/* The scale is how many ranks of the first host each send to a rank of its own on another host. */
#include "../native/probe/experiments.h"

/* The receivers start at the first host of the second half, and go on to the next host when one has no more. */
static int receiver_of(const process *self, int sender) {
  for (int step = 0; step < self->hosts.used; step++) {
    const int host = (self->hosts.half + step) % self->hosts.used;
    for (int place = 0; host != 0 && hosts_rank(&self->hosts, host, place) != NOBODY; place++) {
      if (sender-- == 0) return hosts_rank(&self->hosts, host, place);
    }
  }
  return NOBODY;
}

void probe_senders(const process *self, const request *asked, outcome *out) {
  int to = NOBODY, from = NOBODY;
  for (int place = 0; place < asked->scale; place++) {
    const int sender = hosts_rank(&self->hosts, 0, place), receiver = receiver_of(self, place);
    if (sender == self->rank) to = receiver;
    if (receiver == self->rank) from = sender;
  }
  flows_time(self, asked, out, to, from);
}
