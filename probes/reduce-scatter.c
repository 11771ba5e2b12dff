/* A sum of doubles. The size is that of the whole vector, so with few doubles some members get none, and can run ahead. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  const int doubles = asked->size_bytes / (int)sizeof(double), members = self->team.size;
  int counts[members];
  for (int member = 0; member < members; member++) counts[member] = doubles / members + (member < doubles % members);
  MPI_Reduce_scatter(buffer_slot(self, asked, turn), buffer_slot(self, asked, !turn), counts, MPI_DOUBLE, MPI_SUM, self->team.comm);
}

void probe_reduce_scatter(const process *self, const request *asked, outcome *out) {
  loop_rooted(self, asked, out, step);
}
