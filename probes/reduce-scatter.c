/* A sum, by default of doubles. The size is that of the whole vector, so with few numbers some members get none, and can run ahead. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  const int numbers = request_numbers(asked), members = self->team.size;
  int counts[members];
  for (int member = 0; member < members; member++) counts[member] = numbers / members + (member < numbers % members);
  MPI_Reduce_scatter(buffer_slot(self, asked, turn), buffer_slot(self, asked, !turn), counts, request_number(asked), MPI_SUM, self->team.comm);
}

void probe_reduce_scatter(const process *self, const request *asked, outcome *out) {
  loop_rooted(self, asked, out, step);
}
