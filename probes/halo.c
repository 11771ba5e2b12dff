/* Each member of a ring sends to both of its neighbours, and takes their messages with blocking receives. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  const team *const ring = &self->team;
  const int left = ring->ranks[(ring->member + ring->size - 1) % ring->size];
  const int right = ring->ranks[(ring->member + 1) % ring->size];
  messages some;
  messages_begin(&some, self, asked);
  messages_isend(&some, 2 * turn, right);
  messages_isend(&some, 2 * turn + 1, left);
  for (int side = 0; side < 2; side++) {
    MPI_Recv(buffer_slot(self, asked, 2 * !turn + side), asked->size_bytes, MPI_BYTE, side == 0 ? left : right,
             TAG_DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  messages_wait(&some);
}

void probe_halo(const process *self, const request *asked, outcome *out) {
  loop_steady(self, asked, out, step);
}
