/* The scale is how many hosts of the first half each send to one of the second. */
#include "../native/probe/experiments.h"

void probe_pairs(const process *self, const request *asked, outcome *out) {
  const int other = flows_counterpart(self, asked->scale);
  const int sends = self->hosts.own < self->hosts.half;
  flows_time(self, asked, out, sends ? other : NOBODY, sends ? NOBODY : other);
}
