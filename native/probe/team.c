#include "team.h"

#include <float.h>
#include <stdlib.h>

#include "clock.h"
#include "pair.h"
#include "request.h"

enum { TIMING_TRIPS = 3 };
static const double COUNTDOWN_MARGIN = 1.5;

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

/* One host after the other, as a benchmark's ranks lie. */
static void fill_hosts(const host_map *hosts, team *chosen) {
  const int per_host = -chosen->name % TEAM_HOST;
  const int wanted = -chosen->name / TEAM_HOST * per_host;
  chosen->ranks = allocate(wanted, sizeof(int));
  for (int host = 0; host < hosts->used && chosen->size < wanted; host++) {
    if (hosts_rank(hosts, host, per_host - 1) == NOBODY) continue;
    for (int place = 0; place < per_host; place++) chosen->ranks[chosen->size++] = hosts_rank(hosts, host, place);
  }
}

static int is_world(const process *self) {
  int member = 0;
  while (member < self->team.size && self->team.ranks[member] == member) member++;
  return member == self->ranks;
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
  } else if (name < 0) {
    fill_hosts(&self->hosts, own);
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
  if (is_world(self)) {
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

/* In a binomial tree of the members, a member's children lie each power of two after it, up to this one. */
static int reach_of(const team *own) {
  int bit = 1;
  while (own->member + bit < own->size && !(own->member & bit)) bit *= 2;
  return bit / 2;
}

static int parent_of(const team *own) { return own->ranks[own->member & (own->member - 1)]; }

static void tell(int rank, double value) { MPI_Send(&value, 1, MPI_DOUBLE, rank, TAG_TEAM, MPI_COMM_WORLD); }

static double hear(int rank) {
  double value;
  MPI_Recv(&value, 1, MPI_DOUBLE, rank, TAG_TEAM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return value;
}

static double larger(double a, double b) { return a > b ? a : b; }

double team_max(const process *self, double value) {
  const team *const own = &self->team;
  for (int bit = 1; bit <= reach_of(own); bit *= 2) value = larger(value, hear(own->ranks[own->member + bit]));
  if (!self->leads) tell(parent_of(own), value), value = hear(parent_of(own));
  for (int bit = reach_of(own); bit > 0; bit /= 2) tell(own->ranks[own->member + bit], value);
  return value;
}

void team_summarise(const process *self, double *values, int count, summary wanted) {
  const team *const own = &self->team;
  for (int bit = 1; bit <= reach_of(own); bit *= 2) {
    double theirs[MAX_CALLS];
    MPI_Recv(theirs, count, MPI_DOUBLE, own->ranks[own->member + bit], TAG_TEAM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int i = 0; i < count; i++) values[i] = wanted == MEAN ? values[i] + theirs[i] : larger(values[i], theirs[i]);
  }
  if (!self->leads) MPI_Send(values, count, MPI_DOUBLE, parent_of(own), TAG_TEAM, MPI_COMM_WORLD);
  for (int i = 0; wanted == MEAN && i < count; i++) values[i] /= own->size;
}

void team_meet(const process *self) {
  if (self->team.size == 2 && self->team.ranks[1] == self->partner) {
    pair_meet(self);
  } else {
    team_max(self, 0);
  }
}

/* Both ranks call it, and the first time they time it. The one that `starts` gets the one-way time. */
static double one_way_to(const process *self, int rank, int starts) {
  double *const known = &self->one_ways[rank];
  for (int trip = *known > 0 ? TIMING_TRIPS : 0; trip < TIMING_TRIPS; trip++) {
    const double start = clock_now();
    if (starts) tell(rank, 0);
    hear(rank);
    if (!starts) tell(rank, 0);
    const double half = larger(DBL_MIN, (clock_now() - start) / 2);
    if (trip == 0 || half < *known) *known = half;
  }
  return *known;
}

/* The hosts' clocks need not agree: each member says how long word takes to reach all below it, and hears how long is left. */
void team_align(const process *self) {
  const team *const own = &self->team;
  double needed = 0;
  for (int bit = 1; bit <= reach_of(own); bit *= 2) {
    const int child = own->ranks[own->member + bit];
    const double below = hear(child);
    needed = larger(needed, below + one_way_to(self, child, 1));
  }
  if (!self->leads) tell(parent_of(own), needed), one_way_to(self, parent_of(own), 0);
  /* Simulated ranks share a clock, and hear the instant itself: there, a lead of a nanosecond can grow at every step. */
  const double heard = self->leads ? COUNTDOWN_MARGIN * needed : hear(parent_of(own));
  const double instant = SIMULATED && !self->leads ? heard : clock_now() + heard;
  for (int bit = reach_of(own); bit > 0; bit /= 2) {
    const int child = own->ranks[own->member + bit];
    tell(child, SIMULATED ? instant : instant - clock_now() - self->one_ways[child]);
  }
  clock_await(instant);
}
