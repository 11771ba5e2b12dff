#include "pair.h"

#include <string.h>

#include "clock.h"

/* Open MPI opens its shared-memory fast path after 16 messages to a peer. */
enum { WARM_UP_ROUND_TRIPS = 24 };

/* Simulated time passes only when a process asks it to, so a hold is cut into this many polls. */
enum { SIMULATED_POLLS = 32 };

void pair_form(pair *self, const char *pairing) {
  memset(self, 0, sizeof *self);
  MPI_Comm_rank(MPI_COMM_WORLD, &self->rank);
  MPI_Comm_size(MPI_COMM_WORLD, &self->ranks);
  self->leads = self->rank == 0;
  hosts_gather(&self->hosts);

  const int near = strcmp(pairing, "near") == 0, far = strcmp(pairing, "far") == 0;
  self->partner = hosts_rank(&self->hosts, far ? hosts_half(&self->hosts) : !near, near);
  if (self->partner < 0) self->partner = self->ranks > 1 ? 1 : 0;
  self->other = self->leads ? self->partner : 0;
  self->pair_comm = MPI_COMM_WORLD;
  if (self->ranks > 2) {
    MPI_Comm_split(MPI_COMM_WORLD, self->leads || self->rank == self->partner ? 0 : MPI_UNDEFINED, 0, &self->pair_comm);
  }
}

void pair_dissolve(pair *self) {
  if (self->ranks > 2 && self->pair_comm != MPI_COMM_NULL) MPI_Comm_free(&self->pair_comm);
  hosts_release(&self->hosts);
}

double pair_warm_up(const pair *self) {
  double shortest = 0;
  for (int i = 0; i < WARM_UP_ROUND_TRIPS; i++) {
    const double start = clock_now();
    pair_meet(self);
    const double took = clock_now() - start;
    if (i == 0 || took < shortest) shortest = took;
  }
  return shortest;
}

void pair_signal(const pair *self) { MPI_Send(NULL, 0, MPI_BYTE, self->other, TAG_SIGNAL, MPI_COMM_WORLD); }

void pair_await(const pair *self) {
  MPI_Recv(NULL, 0, MPI_BYTE, self->other, TAG_SIGNAL, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

void pair_meet(const pair *self) {
  if (self->leads) pair_signal(self);
  pair_await(self);
  if (!self->leads) pair_signal(self);
}

void pair_acknowledge(const pair *self) {
  if (self->leads) {
    pair_await(self);
  } else {
    pair_signal(self);
  }
}

double pair_swap(const pair *self, double value) {
  double theirs;
  MPI_Sendrecv(&value, 1, MPI_DOUBLE, self->other, TAG_VALUE, &theirs, 1, MPI_DOUBLE, self->other, TAG_VALUE,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return theirs;
}

int pair_poll_for_token(const pair *self, double seconds) {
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
