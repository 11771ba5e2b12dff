/* Gives the number of each rank's host. */
#include "../native/probe/experiments.h"

void probe_host_of_rank(const process *self, const request *asked, outcome *out) {
  (void)asked;
  for (int rank = 0; self->leads && rank < self->ranks; rank++) outcome_add(out, self->hosts.of_rank[rank]);
}
