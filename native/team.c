#include "team.h"

#include "clock.h"

static int partner_in(const pair *self, int team) { return team > 0 ? team : self->partner; }

int team_has(const pair *self, int team, int rank) {
  return team == TEAM_EVERYONE || (team != TEAM_NOBODY && (rank == 0 || rank == partner_in(self, team)));
}

void team_join(pair *self, int team) {
  const int everyone = team == TEAM_EVERYONE;
  self->other = self->leads ? partner_in(self, team) : 0;
  self->members = everyone ? self->ranks : 2;
  self->member = everyone ? self->rank : !self->leads;
  self->comm = everyone ? MPI_COMM_WORLD : self->pair_comm;
}

static int rank_of(const pair *self, int member) { return self->members == 2 ? self->other : member; }

/* Up a binomial tree, and down again. */
double team_max(const pair *self, double value) {
  int bit = 1;
  for (; bit < self->members && !(self->member & bit); bit *= 2) {
    double theirs;
    if (self->member + bit >= self->members) continue;
    MPI_Recv(&theirs, 1, MPI_DOUBLE, rank_of(self, self->member + bit), TAG_TEAM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (theirs > value) value = theirs;
  }
  if (!self->leads) {
    const int parent = rank_of(self, self->member - bit);
    MPI_Send(&value, 1, MPI_DOUBLE, parent, TAG_TEAM, MPI_COMM_WORLD);
    MPI_Recv(&value, 1, MPI_DOUBLE, parent, TAG_TEAM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  for (bit /= 2; bit > 0; bit /= 2) {
    if (self->member + bit >= self->members) continue;
    MPI_Send(&value, 1, MPI_DOUBLE, rank_of(self, self->member + bit), TAG_TEAM, MPI_COMM_WORLD);
  }
  return value;
}

void team_meet(const pair *self) {
  if (self->members == 2) {
    pair_meet(self);
  } else {
    team_max(self, 0);
  }
}

void team_align(const pair *self) {
  team_meet(self);
  if (!SIMULATED) return;
  /* Simulated ranks share a clock. One meeting shows how far ahead to set the instant that the next one agrees on. */
  const double start = clock_now();
  team_max(self, 0);
  const double now = clock_now();
  const double instant = team_max(self, now + 3 * (now - start));
  const double left = instant - clock_now();
  if (left > 0) clock_sleep(left);
}
