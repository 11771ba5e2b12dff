/* Each member of a ring sends to the next, and receives from the one before. */
#include "../native/probe/experiments.h"

static void step(const process* self, const request* asked, int turn) {
  const team* const ring = &self->team;
  const int next = (ring->member + 1) % ring->size;
  const int before = (ring->member + ring->size - 1) % ring->size;
  MPI_Sendrecv(buffer_slot(self, asked, turn), asked->size_bytes, MPI_BYTE, next, TAG_DATA,
               buffer_slot(self, asked, !turn), asked->size_bytes, MPI_BYTE, before, TAG_DATA, ring->comm,
               MPI_STATUS_IGNORE);
}

void probe_sendrecv(const process* self, const request* asked, outcome* out) { loop_steady(self, asked, out, step); }
