/* One barrier after another. */
#include "../native/experiments.h"

static void step(const pair *self, const request *asked, int turn) {
  (void)asked;
  (void)turn;
  MPI_Barrier(self->comm);
}

void probe_barrier(const pair *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
