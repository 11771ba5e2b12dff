#include "hosts.h"

#include <stdlib.h>
#include <string.h>

typedef char host_name[MPI_MAX_PROCESSOR_NAME];

void *allocate(int count, size_t bytes_each) {
  void *const memory = calloc((size_t)count + 1, bytes_each);
  if (memory == NULL) MPI_Abort(MPI_COMM_WORLD, 1);
  return memory;
}

/* NULL on all but the root. A tree costs a simulation of many ranks far less than an MPI_Allgather does. */
static host_name *gather_names(int root, int rank, int ranks) {
  host_name own = {0};
  int length;
  MPI_Get_processor_name(own, &length);
  host_name *const names = rank == root ? allocate(ranks, sizeof own) : NULL;
  MPI_Gather(own, sizeof own, MPI_CHAR, names, sizeof own, MPI_CHAR, root, MPI_COMM_WORLD);
  return names;
}

/* By name, and then by place in the list. */
static int compare_names(const void *first, const void *second) {
  const char *const a = *(const char *const *)first, *const b = *(const char *const *)second;
  const int order = strcmp(a, b);
  return order != 0 ? order : (a > b) - (a < b);
}

static void number_hosts(int *of_rank, host_name *names, int ranks) {
  const char **const sorted = allocate(ranks, sizeof *sorted);
  for (int rank = 0; rank < ranks; rank++) sorted[rank] = names[rank];
  qsort(sorted, (size_t)ranks, sizeof *sorted, compare_names);
  /* Each rank gets the first rank of its host, and then that one's number. */
  for (int i = 0, first = 0; i < ranks; i++) {
    const int rank = (int)((size_t)(sorted[i] - names[0]) / sizeof *names);
    if (i == 0 || strcmp(sorted[i], sorted[i - 1]) != 0) first = rank;
    of_rank[rank] = first;
  }
  for (int rank = 0, seen = 0; rank < ranks; rank++) of_rank[rank] = of_rank[rank] == rank ? seen++ : of_rank[of_rank[rank]];
  free(sorted);
}

/* For each host, its number among those that are used, or NOBODY. */
static int *number_used(host_map *map, const char *list, int half) {
  int *const numbers = allocate(map->count, sizeof(int));
  for (int host = 0; half > 0 && host < map->count; host++) numbers[host] = NOBODY;
  for (char *end; *list == ':'; list = end) {
    const long host = strtol(list + 1, &end, 10);
    if (host >= 0 && host < map->count) numbers[host] = half > 0 ? map->used++ : NOBODY;
  }
  map->half = half;
  if (half > 0) return numbers;
  for (int host = 0; host < map->count; host++) {
    if (numbers[host] != NOBODY) numbers[host] = map->used++;
    if (2 * host < map->count) map->half = map->used;
  }
  if (map->half == 0 || map->half == map->used) map->half = (map->used + 1) / 2;
  return numbers;
}

void hosts_gather(host_map *map, const char *list, int half) {
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  *map = (host_map){.of_rank = allocate(ranks, sizeof(int)), .names = gather_names(0, rank, ranks)};
  if (rank == 0) number_hosts(map->of_rank, map->names, ranks);
  MPI_Bcast(map->of_rank, ranks, MPI_INT, 0, MPI_COMM_WORLD);
  for (int some = 0; some < ranks; some++) map->count += map->of_rank[some] == map->count;

  int *const used = number_used(map, list, half);
  map->own = used[map->of_rank[rank]];
  map->starts = allocate(map->used, sizeof(int));
  map->ranks = allocate(ranks, sizeof(int));
  /* A counting sort: the counts become each host's end, and filling backwards leaves its start. */
  for (int some = 0; some < ranks; some++) {
    if (used[map->of_rank[some]] != NOBODY) map->starts[used[map->of_rank[some]]]++;
  }
  for (int host = 0; host < map->used; host++) map->starts[host + 1] += map->starts[host];
  for (int some = ranks - 1; some >= 0; some--) {
    if (used[map->of_rank[some]] != NOBODY) map->ranks[--map->starts[used[map->of_rank[some]]]] = some;
  }
  free(used);

  if (map->ranks[0] == 0) return;
  free(map->names);
  map->names = gather_names(map->ranks[0], rank, ranks);
}

void hosts_of_pair(host_map *map, int partner, int tag) {
  int rank, length;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  *map = (host_map){.count = 1, .used = 1, .half = 1, .own = rank == 0 || rank == partner ? 0 : NOBODY};
  map->names = allocate(partner + 1, sizeof(host_name));
  map->starts = allocate(1, sizeof(int));
  map->ranks = allocate(2, sizeof(int));
  map->starts[1] = 2;
  map->ranks[1] = partner;
  MPI_Get_processor_name(map->names[0], &length);
  if (rank == partner) MPI_Send(map->names[0], sizeof(host_name), MPI_CHAR, 0, tag, MPI_COMM_WORLD);
  if (rank == 0) MPI_Recv(map->names[partner], sizeof(host_name), MPI_CHAR, partner, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

void hosts_release(host_map *map) {
  free(map->names);
  free(map->of_rank);
  free(map->starts);
  free(map->ranks);
}
