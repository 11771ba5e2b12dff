#include "orders.h"

#include <stddef.h>

#include "clock.h"
#include "team.h"

/* The partner must answer promptly. Another rank naps for a tenth of the time that it has waited, within these. */
static const double SHORTEST_NAP_SECONDS = 50e-6;
static const double LONGEST_NAP_SECONDS = 50e-3;

/* In the tree of all ranks the leader is first. The partner, who is too busy to pass anything on, is last: a leaf. */
static int rank_at(const process *self, int place) {
  const int low = self->leader < self->partner ? self->leader : self->partner, high = self->leader + self->partner - low;
  if (place == self->ranks - 1) return self->partner;
  const int rank = place - 1 + (place - 1 >= low);
  return rank + (rank >= high);
}

static int own_place(const process *self) {
  if (self->leads || self->rank == self->partner) return self->leads ? 0 : self->ranks - 1;
  return 1 + self->rank - (self->rank > self->leader) - (self->rank > self->partner);
}

static MPI_Request start_send(int rank, const orders *group) {
  const size_t bytes = offsetof(orders, requests) + (group->count > 0 ? (size_t)group->count : 0) * sizeof(request);
  MPI_Request send;
  MPI_Send_init(group, (int)bytes, MPI_BYTE, rank, TAG_ORDERS, MPI_COMM_WORLD, &send);
  MPI_Start(&send);
  return send;
}

/* A child that is measuring must not hold a beat up. */
static void end_send(MPI_Request send, const orders *group) {
  if (group->count != ORDER_BEAT) MPI_Wait(&send, MPI_STATUS_IGNORE);
  MPI_Request_free(&send);
}

/* To all the children at once, because each may be asleep. */
static void send_down(const process *self, const orders *group) {
  const int to_team = group->count > 0;
  const int place = to_team ? self->team.member : own_place(self), size = to_team ? self->team.size : self->ranks;
  MPI_Request sends[8 * sizeof size];
  int count = 0;
  for (int bit = 1; !(place & bit) && place + bit < size; bit *= 2) {
    sends[count++] = start_send(to_team ? self->team.ranks[place + bit] : rank_at(self, place + bit), group);
  }
  while (count-- > 0) end_send(sends[count], group);
}

void orders_give(process *self, const orders *group) {
  team_join(self, group->requests[0].team);
  send_down(self, group);
}

/* A beat's send is not waited for, so its data must never change. The patience only ever takes a few values. */
static const orders *beat_with(double patience_seconds) {
  static orders *beat;
  if (beat == NULL || beat->patience_seconds != patience_seconds) {
    beat = allocate(0, sizeof *beat);
    *beat = (orders){.patience_seconds = patience_seconds, .count = ORDER_BEAT};
  }
  return beat;
}

void orders_announce(const process *self, int order, double patience_seconds) {
  const orders once = {.patience_seconds = patience_seconds, .count = order};
  const orders *const bare = order == ORDER_BEAT ? beat_with(patience_seconds) : &once;
  if (self->is_apart && order != ORDER_QUIT) {
    if (self->leads) end_send(start_send(self->partner, bare), bare);
  } else if (order == ORDER_READ) {
    MPI_Send(bare, offsetof(orders, requests), MPI_BYTE, 0, TAG_ORDERS, MPI_COMM_WORLD);
  } else {
    send_down(self, bare);
  }
}

/* The first probe may only fetch the message. MPICH 5 and MVAPICH 4 can hang on a receive from any source that is polled. */
static int has_orders(MPI_Status *status) {
  int has = 0;
  for (int turn = 0; turn < 2 && !has; turn++) MPI_Iprobe(MPI_ANY_SOURCE, TAG_ORDERS, MPI_COMM_WORLD, &has, status);
  return has;
}

void orders_receive(process *self, orders *group) {
  static double nap;
  if (group->count != ORDER_BEAT) nap = SHORTEST_NAP_SECONDS;
  MPI_Status status = {.MPI_SOURCE = MPI_ANY_SOURCE};
  while (!SIMULATED && !has_orders(&status)) {
    clock_sleep(nap);
    if (self->rank != self->partner && nap < LONGEST_NAP_SECONDS) nap *= 1.1;
  }
  MPI_Recv(group, sizeof *group, MPI_BYTE, status.MPI_SOURCE, TAG_ORDERS, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (group->count > 0) {
    orders_give(self, group);
  } else if (group->count != ORDER_READ) {
    orders_announce(self, group->count, group->patience_seconds);
  }
}
