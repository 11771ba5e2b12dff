/* A sum, by default of doubles. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  MPI_Allreduce(buffer_slot(self, asked, turn), buffer_slot(self, asked, !turn),
                request_numbers(asked), request_number(asked), MPI_SUM, self->team.comm);
}

void probe_allreduce(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
