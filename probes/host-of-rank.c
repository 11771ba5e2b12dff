/* Gives the number of each rank's host, for as many ranks as fit, from the scale on. */
#include "../native/experiments.h"

void probe_host_of_rank(const pair *self, const request *asked, outcome *out) {
  for (int rank = asked->scale; rank < self->ranks && out->count < MAX_VALUES; rank++) {
    outcome_add(out, self->hosts.of_rank[rank]);
  }
}
