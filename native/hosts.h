/* Which ranks share a host. Hosts are numbered in the order of their first ranks. */
#ifndef SMPITUNE_HOSTS_H
#define SMPITUNE_HOSTS_H

#include <mpi.h>

typedef struct {
  int count;
  int ranks;
  int *of_rank;
  char (*names)[MPI_MAX_PROCESSOR_NAME]; /* by rank; known to rank 0 */
} host_map;

/* Collective over all ranks. */
void hosts_gather(host_map *map);
void hosts_release(host_map *map);

/* The rank that is number `place` on a host, or -1. */
int hosts_rank(const host_map *map, int host, int place);

/* The hosts form two halves, of which the first may be one larger. This is the first host of the second. */
static inline int hosts_half(const host_map *map) { return (map->count + 1) / 2; }

#endif
