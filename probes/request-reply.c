/* The leader asks with a few bytes, and the reply has the size. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  double question[2] = {0};
  (void)turn;
  if (self->leads) {
    MPI_Send(question, 2, MPI_DOUBLE, self->other, TAG_VALUE, MPI_COMM_WORLD);
    pair_receive(self, asked->size_bytes);
  } else {
    MPI_Recv(question, 2, MPI_DOUBLE, self->other, TAG_VALUE, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    pair_send(self, asked->size_bytes);
  }
}

void probe_request_reply(const process *self, const request *asked, outcome *out) {
  loop_with_fresh_data(self, asked, out, step, !self->leads);
}
