#include "orders.h"

#include <stddef.h>

#include "clock.h"
#include "team.h"

/* The partner must answer promptly. Another rank naps for a tenth of the time that it has waited, within these. */
static const double SHORTEST_NAP_SECONDS = 50e-6;
static const double LONGEST_NAP_SECONDS = 50e-3;

static void send_orders(const orders *group, int rank) {
  const size_t used = group->count > 0 ? (size_t)group->count : 0;
  const size_t bytes = offsetof(orders, requests) + used * sizeof(request);
  MPI_Send(group, (int)bytes, MPI_BYTE, rank, TAG_ORDERS, MPI_COMM_WORLD);
}

void orders_give(const pair *self, const orders *group) {
  for (int rank = 1; rank < self->ranks; rank++) {
    if (team_has(self, group->requests[0].team, rank)) send_orders(group, rank);
  }
}

void orders_announce(const pair *self, int count, double patience_seconds, int busy_team) {
  const orders bare = {.patience_seconds = patience_seconds, .count = count};
  for (int rank = 1; rank < self->ranks; rank++) {
    if (!team_has(self, busy_team, rank)) send_orders(&bare, rank);
  }
}

void orders_receive(const pair *self, orders *group) {
  double nap = group->count > 0 || self->rank == self->partner ? SHORTEST_NAP_SECONDS : LONGEST_NAP_SECONDS;
  MPI_Request receive;
  MPI_Irecv(group, sizeof *group, MPI_BYTE, 0, TAG_ORDERS, MPI_COMM_WORLD, &receive);
  for (int done = SIMULATED; !done;) {
    MPI_Test(&receive, &done, MPI_STATUS_IGNORE);
    if (!done) clock_sleep(nap);
    if (self->rank != self->partner && nap < LONGEST_NAP_SECONDS) nap *= 1.1;
  }
  MPI_Wait(&receive, MPI_STATUS_IGNORE);
}
