/* Each member of the first half sends a window of messages to one of the second, which acknowledges it. */
#include "../native/probe/experiments.h"

static void step(const process* self, const request* asked, int turn) {
  const team* const own = &self->team;
  const int half = own->size / 2;
  const int sends = own->member < half;
  int word = turn;
  messages_window(self, asked, sends, !sends);
  if (sends) {
    MPI_Recv(&word, 1, MPI_INT, own->member + half, TAG_DATA, own->comm, MPI_STATUS_IGNORE);
  } else {
    MPI_Send(&word, 1, MPI_INT, own->member - half, TAG_DATA, own->comm);
  }
}

void probe_window(const process* self, const request* asked, outcome* out) { loop_steady(self, asked, out, step); }
