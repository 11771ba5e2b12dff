/* With equal blocks, each of the request's size. */
#include "../native/probe/experiments.h"

static void step(const process* self, const request* asked, int turn) {
  int counts[self->team.size], starts[self->team.size];
  char* const one = buffer_slot(self, asked, turn * self->team.size);
  char* const other = buffer_slot(self, asked, !turn * self->team.size);
  messages_blocks(self, asked, counts, starts);
  MPI_Alltoallv(one, counts, starts, MPI_BYTE, other, counts, starts, MPI_BYTE, self->team.comm);
}

void probe_alltoallv(const process* self, const request* asked, outcome* out) { loop_steady(self, asked, out, step); }
