#include "team.h"

#include <stdlib.h>

#include "clock.h"
#include "pair.h"

static int compare_ranks(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void choose_members(const host_map *hosts, team *chosen) {
  const int all = hosts->starts[hosts->used], wanted = chosen->name < all ? chosen->name : all;
  chosen->ranks = allocate(wanted, sizeof(int));
  for (int place = 0; chosen->size < wanted; place++) {
    for (int host = 0; host < hosts->used && chosen->size < wanted; host++) {
      if (hosts_rank(hosts, host, place) != NOBODY) chosen->ranks[chosen->size++] = hosts_rank(hosts, host, place);
    }
  }
  qsort(chosen->ranks, (size_t)wanted, sizeof(int), compare_ranks);
}

void team_join(process *self, int name) {
  team *const own = &self->team;
  if (own->name == name) return;
  free(own->ranks);
  *own = (team){.name = name, .comm = MPI_COMM_NULL};
  if (name == TEAM_PAIR) {
    own->ranks = allocate(2, sizeof(int));
    own->ranks[own->size++] = self->leader;
    own->ranks[own->size++] = self->partner;
  } else {
    choose_members(&self->hosts, own);
  }
  while (own->member < own->size && own->ranks[own->member] != self->rank) own->member++;
}

/* A team's communicator is kept, because its members leave it at different times and freeing it is collective. */
void team_connect(process *self) {
  team *const own = &self->team;
  int kept = 0;
  while (kept < self->comms && self->comm_names[kept] != own->name) kept++;
  if (own->size == self->ranks) {
    own->comm = MPI_COMM_WORLD;
  } else if (kept < self->comms) {
    own->comm = self->kept_comms[kept];
  } else {
    MPI_Group world, group;
    if (kept == MAX_TEAMS) MPI_Abort(MPI_COMM_WORLD, 1);
    MPI_Comm_group(MPI_COMM_WORLD, &world);
    MPI_Group_incl(world, own->size, own->ranks, &group);
    MPI_Comm_create_group(MPI_COMM_WORLD, group, TAG_GROUP, &own->comm);
    MPI_Group_free(&group);
    MPI_Group_free(&world);
    self->comm_names[kept] = own->name;
    self->kept_comms[self->comms++] = own->comm;
  }
}

/* Up a binomial tree, and down again. */
double team_max(const process *self, double value) {
  const team *const own = &self->team;
  int bit = 1;
  for (; bit < own->size && !(own->member & bit); bit *= 2) {
    double theirs;
    if (own->member + bit >= own->size) continue;
    MPI_Recv(&theirs, 1, MPI_DOUBLE, own->ranks[own->member + bit], TAG_TEAM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (theirs > value) value = theirs;
  }
  if (!self->leads) {
    const int parent = own->ranks[own->member - bit];
    MPI_Send(&value, 1, MPI_DOUBLE, parent, TAG_TEAM, MPI_COMM_WORLD);
    MPI_Recv(&value, 1, MPI_DOUBLE, parent, TAG_TEAM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  for (bit /= 2; bit > 0; bit /= 2) {
    if (own->member + bit >= own->size) continue;
    MPI_Send(&value, 1, MPI_DOUBLE, own->ranks[own->member + bit], TAG_TEAM, MPI_COMM_WORLD);
  }
  return value;
}

void team_meet(const process *self) {
  if (self->team.size == 2 && self->team.ranks[1] == self->partner) {
    pair_meet(self);
  } else {
    team_max(self, 0);
  }
}

void team_align(const process *self) {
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
