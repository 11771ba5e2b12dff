#include "process.h"

#include <stdlib.h>
#include <string.h>

void process_start(process *self, const char *pairing) {
  memset(self, 0, sizeof *self);
  MPI_Comm_rank(MPI_COMM_WORLD, &self->rank);
  MPI_Comm_size(MPI_COMM_WORLD, &self->ranks);
  const int given = strncmp(pairing, "near=", 5) == 0 ? atoi(pairing + 5) : 0;
  self->is_apart = given > 0 && given < self->ranks;
  if (self->is_apart) {
    hosts_of_pair(&self->hosts, given, TAG_GROUP);
  } else {
    hosts_gather(&self->hosts, pairing + strcspn(pairing, ":"), strncmp(pairing, "far=", 4) == 0 ? atoi(pairing + 4) : 0);
  }

  const host_map *const hosts = &self->hosts;
  const int near = strncmp(pairing, "near", 4) == 0, far = strncmp(pairing, "far", 3) == 0;
  self->leader = hosts_rank(hosts, 0, 0);
  self->partner = hosts_rank(hosts, far ? hosts->half : !near, near);
  if (self->partner == NOBODY) self->partner = self->ranks > 1 ? (self->leader + 1) % self->ranks : 0;
  self->leads = self->rank == self->leader;
  self->other = self->leads ? self->partner : self->leader;
  self->one_ways = allocate(self->ranks, sizeof(double));
  self->team = (team){.name = -1, .comm = MPI_COMM_NULL};
}

void process_end(process *self) {
  for (int kept = 0; kept < self->comms; kept++) MPI_Comm_free(&self->kept_comms[kept]);
  free(self->team.ranks), free(self->one_ways);
  hosts_release(&self->hosts);
}
