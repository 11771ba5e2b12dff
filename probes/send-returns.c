/*
 * Does MPI_Send, or the wait for an MPI_Isend, return before the receive is posted?
 *
 * The partner sends the message and then a token. The leader looks for the token during the hold, and
 * only then receives. A token seen is proof; a token missed may be a late process. The leader polls
 * instead of sleeping, because some transports need the receiver's progress even to send eagerly.
 */
#include "../native/probe/experiments.h"

#include <stddef.h>

void probe_send_returns(const process *self, const request *asked, outcome *out) {
  if (!self->leads) {
    pair_send_in_question(self, asked->size_bytes, asked->scale);
    MPI_Send(NULL, 0, MPI_BYTE, self->other, TAG_TOKEN, MPI_COMM_WORLD);
    return;
  }
  const int returned = pair_poll_for_token(self, asked->hold_seconds);
  const double posted = clock_now();
  pair_receive(self, asked->size_bytes);
  MPI_Recv(NULL, 0, MPI_BYTE, self->other, TAG_TOKEN, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  outcome_add(out, returned);
  outcome_add(out, clock_now() - posted);
}
