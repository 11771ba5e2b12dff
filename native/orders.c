#include "orders.h"

#include <stddef.h>

#include "clock.h"

/* The partner must answer promptly. A bystander only has to notice the end. */
static const double PARTNER_NAP_SECONDS = 50e-6;
static const double BYSTANDER_NAP_SECONDS = 50e-3;

void orders_send(const orders *group, int rank) {
  const size_t used = group->count > 0 ? (size_t)group->count : 0;
  const size_t bytes = offsetof(orders, requests) + used * sizeof(request);
  MPI_Send(group, (int)bytes, MPI_BYTE, rank, TAG_ORDERS, MPI_COMM_WORLD);
}

void orders_announce(const pair *self, int count, double patience_seconds, int partner_is_idle) {
  const orders bare = {.patience_seconds = patience_seconds, .count = count};
  for (int rank = 1; rank < self->ranks; rank++) {
    if (partner_is_idle || rank != self->partner) orders_send(&bare, rank);
  }
}

void orders_receive(const pair *self, orders *group) {
  const double nap = self->rank == self->partner ? PARTNER_NAP_SECONDS : BYSTANDER_NAP_SECONDS;
  MPI_Request receive;
  MPI_Irecv(group, sizeof *group, MPI_BYTE, 0, TAG_ORDERS, MPI_COMM_WORLD, &receive);
  for (int done = SIMULATED; !done;) {
    MPI_Test(&receive, &done, MPI_STATUS_IGNORE);
    if (!done) clock_sleep(nap);
  }
  MPI_Wait(&receive, MPI_STATUS_IGNORE);
}
