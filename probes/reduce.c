/* A step is two sums of doubles, to the last member and to the first, so that no root runs ahead. A benchmark makes one. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  const int count = request_numbers(asked);
  char *const one = buffer_slot(self, asked, turn), *const other = buffer_slot(self, asked, !turn);
  if (asked->method.steps == 0) MPI_Reduce(one, other, count, MPI_DOUBLE, MPI_SUM, self->team.size - 1, self->team.comm);
  MPI_Reduce(other, one, count, request_number(asked), MPI_SUM, asked->root, self->team.comm);
}

void probe_reduce(const process *self, const request *asked, outcome *out) {
  loop_rooted(self, asked, out, step);
}
