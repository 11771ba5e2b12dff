/* Two members send to each other at once, and take the other's message with a blocking receive. */
#include "../native/probe/experiments.h"

static void step(const process* self, const request* asked, int turn) {
  const team* const pair = &self->team;
  MPI_Request send;
  MPI_Isend(buffer_slot(self, asked, turn), asked->size_bytes, MPI_BYTE, !pair->member, TAG_DATA, pair->comm, &send);
  MPI_Recv(buffer_slot(self, asked, !turn), asked->size_bytes, MPI_BYTE, !pair->member, TAG_DATA, pair->comm,
           MPI_STATUS_IGNORE);
  MPI_Wait(&send, MPI_STATUS_IGNORE);
}

void probe_ping_ping(const process* self, const request* asked, outcome* out) { loop_steady(self, asked, out, step); }
