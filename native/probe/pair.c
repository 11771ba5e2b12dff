#include "pair.h"

#include "clock.h"

/* Open MPI opens its shared-memory fast path after 16 messages to a peer. */
enum { WARM_UP_ROUND_TRIPS = 24 };

/* Simulated time passes only when a process asks it to, so a hold is cut into this many polls. */
enum { SIMULATED_POLLS = 32 };

double pair_warm_up(const process *self) {
  double shortest = 0;
  for (int i = 0; i < WARM_UP_ROUND_TRIPS; i++) {
    const double start = clock_now();
    pair_meet(self);
    const double took = clock_now() - start;
    if (i == 0 || took < shortest) shortest = took;
  }
  return shortest;
}

void pair_signal(const process *self) { MPI_Send(NULL, 0, MPI_BYTE, self->other, TAG_SIGNAL, MPI_COMM_WORLD); }

void pair_await(const process *self) {
  MPI_Recv(NULL, 0, MPI_BYTE, self->other, TAG_SIGNAL, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

void pair_meet(const process *self) {
  if (self->leads) pair_signal(self);
  pair_await(self);
  if (!self->leads) pair_signal(self);
}

double pair_start_hold(const process *self) {
  if (self->leads) pair_await(self);
  const double start = clock_now();
  pair_signal(self);
  if (!self->leads) pair_await(self);
  return start;
}

void pair_acknowledge(const process *self) {
  if (self->leads) {
    pair_await(self);
  } else {
    pair_signal(self);
  }
}

double pair_swap(const process *self, double value) {
  double theirs;
  MPI_Sendrecv(&value, 1, MPI_DOUBLE, self->other, TAG_VALUE, &theirs, 1, MPI_DOUBLE, self->other, TAG_VALUE,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return theirs;
}

int pair_poll_for_token(const process *self, double seconds) {
  const double end = clock_now() + seconds;
  for (;;) {
    /* The clock is read first: a process that lost its core still polls once more. */
    const int last = clock_now() >= end;
    int seen;
    MPI_Iprobe(self->other, TAG_TOKEN, MPI_COMM_WORLD, &seen, MPI_STATUS_IGNORE);
    if (seen || last) return seen;
    if (SIMULATED) clock_sleep(seconds / SIMULATED_POLLS);
  }
}
