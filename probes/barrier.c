/* One barrier after another. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  (void)asked;
  (void)turn;
  MPI_Barrier(self->team.comm);
}

void probe_barrier(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
