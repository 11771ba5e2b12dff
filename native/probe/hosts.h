/* Which ranks share a host. Hosts are numbered in the order of their first ranks. */
#ifndef SMPITUNE_HOSTS_H
#define SMPITUNE_HOSTS_H

#include <mpi.h>
#include <stddef.h>

enum { NOBODY = -1 };

typedef struct {
  int count;
  int *of_rank;
  char (*names)[MPI_MAX_PROCESSOR_NAME]; /* by rank; known to the first rank that is used */

  /* The rest is of the hosts that are not left out, which are numbered again without gaps. */
  int used;
  int half;    /* the first of those that lie in the second half of all the hosts */
  int own;     /* this rank's, or NOBODY */
  int *starts; /* where each host's ranks start in `ranks`, and where the last one's end */
  int *ranks;
} host_map;

/* Collective over all ranks. `list` has ":NUMBER" for each host to leave out; or with a `half`, for each to use, in order. */
void hosts_gather(host_map *map, const char *list, int half);

/* For rank 0 and `partner` alone, who talk to no other rank. */
void hosts_of_pair(host_map *map, int partner, int tag);

void hosts_release(host_map *map);

/* The rank that is number `place` on a host that is used, or NOBODY. */
static inline int hosts_rank(const host_map *map, int host, int place) {
  const int exists = host < map->used && place < map->starts[host + 1] - map->starts[host];
  return exists ? map->ranks[map->starts[host] + place] : NOBODY;
}

/* Zeroed memory. Ends the job if there is none. */
void *allocate(int count, size_t bytes_each);

#endif
