#include "hosts.h"

#include <stdlib.h>
#include <string.h>

void hosts_gather(host_map *map) {
  char own[MPI_MAX_PROCESSOR_NAME] = {0};
  int length;
  MPI_Comm_size(MPI_COMM_WORLD, &map->ranks);
  MPI_Get_processor_name(own, &length);
  map->names = calloc((size_t)map->ranks, sizeof own);
  map->of_rank = calloc((size_t)map->ranks, sizeof(int));
  if (map->names == NULL || map->of_rank == NULL) MPI_Abort(MPI_COMM_WORLD, 1);
  /* Two trees cost a simulation of many ranks far less than an MPI_Allgather does. */
  MPI_Gather(own, sizeof own, MPI_CHAR, map->names, sizeof own, MPI_CHAR, 0, MPI_COMM_WORLD);

  for (int rank = 0, seen = 0; map->names[0][0] != '\0' && rank < map->ranks; rank++) {
    int first = 0;
    while (strcmp(map->names[first], map->names[rank]) != 0) first++;
    map->of_rank[rank] = first == rank ? seen++ : map->of_rank[first];
  }
  MPI_Bcast(map->of_rank, map->ranks, MPI_INT, 0, MPI_COMM_WORLD);
  map->count = 0;
  for (int rank = 0; rank < map->ranks; rank++) map->count += map->of_rank[rank] == map->count;
}

void hosts_release(host_map *map) {
  free(map->names);
  free(map->of_rank);
}

int hosts_rank(const host_map *map, int host, int place) {
  for (int rank = 0; rank < map->ranks; rank++) {
    if (map->of_rank[rank] == host && place-- == 0) return rank;
  }
  return -1;
}
