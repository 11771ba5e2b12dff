/* The scale is how many hosts of the first half each exchange with one of the second. */
#include "../native/probe/experiments.h"

void probe_pairs_both_ways(const process *self, const request *asked, outcome *out) {
  const int other = flows_counterpart(self, asked->scale);
  flows_time(self, asked, out, other, other);
}
