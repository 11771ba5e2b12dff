/*
 * Usage: pending CASE COUNT. Non-blocking collectives in ways that the random cases lack. The first rank prints "right"
 * or "wrong", the seconds that it took, and the peak kB. Its buffers are globals, as smpi/privatization:mmap must
 * allow.
 */
#include <mpi.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { MOST = 20000, WAYS = 9, LARGE = 18000 };

typedef struct {
  char flag;
  double value;
} padded;

static int rank, ranks, count;
static int given[MOST], sums[MOST];
static padded items[3], totals[3];
static MPI_Request requests[MOST];

/* The flags are added, and the values are digits in a row, which does not commute. */
static void combine(void* in, void* out, int* length, MPI_Datatype* type) {
  const padded* const earlier = in;
  padded* const later = out;
  int size = 0;
  (void)type;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  for (int i = 0; i < *length && size > 0; i++) {
    double shifted = earlier[i].value;
    for (int digit = 0; digit < later[i].flag; digit++) shifted *= 10;
    later[i].value += shifted;
    later[i].flag = (char)(later[i].flag + earlier[i].flag);
  }
}

static void complete(int way, MPI_Request* request) {
  int done = 0;
  int index;
  if (way == 0) MPI_Wait(request, MPI_STATUS_IGNORE);
  if (way == 1) MPI_Waitall(1, request, MPI_STATUSES_IGNORE);
  if (way == 2) MPI_Waitany(1, request, &index, MPI_STATUS_IGNORE);
  if (way == 3) MPI_Waitsome(1, request, &done, &index, MPI_STATUSES_IGNORE);
  while (way == 4 && !done) MPI_Test(request, &done, MPI_STATUS_IGNORE);
  while (way == 5 && !done) MPI_Testall(1, request, &done, MPI_STATUSES_IGNORE);
  while (way == 6 && !done) MPI_Testany(1, request, &index, &done, MPI_STATUS_IGNORE);
  while (way == 7 && !done) MPI_Testsome(1, request, &done, &index, MPI_STATUSES_IGNORE);
  while (way == 8 && !done) MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE);
}

static int reduces_structs(void) {
  const int lengths[] = {1, 1};
  const MPI_Aint places[] = {offsetof(padded, flag), offsetof(padded, value)};
  const MPI_Datatype types[] = {MPI_CHAR, MPI_DOUBLE};
  MPI_Datatype type;
  MPI_Op op;
  int right = 1;
  MPI_Type_create_struct(2, lengths, places, types, &type);
  MPI_Type_commit(&type);
  MPI_Op_create(combine, 0, &op);
  for (int turn = 0; turn < 3 * WAYS; turn++) {
    const int kind = turn / WAYS;
    for (int i = 0; i < 3; i++) items[i] = (padded){1, (rank + i + turn) % 10};
    if (kind == 0) MPI_Iallreduce(items, totals, 3, type, op, MPI_COMM_WORLD, requests);
    if (kind == 1) MPI_Ireduce(items, totals, 3, type, op, 1, MPI_COMM_WORLD, requests);
    if (kind == 2) MPI_Iscan(items, totals, 3, type, op, MPI_COMM_WORLD, requests);
    complete((turn + rank) % WAYS, requests);
    for (int i = 0; i < 3 && (kind != 1 || rank == 1); i++) {
      double expected = 0;
      for (int other = 0; other < (kind == 2 ? rank + 1 : ranks); other++)
        expected = 10 * expected + (other + i + turn) % 10;
      right &= totals[i].value == expected;
    }
    MPI_Wait(requests, MPI_STATUS_IGNORE);
  }
  MPI_Op_free(&op);
  MPI_Type_free(&type);
  return right;
}

/* `each` items are in a call, and `at_once` calls are pending. */
static int sums_up(int each, int at_once) {
  int right = 1;
  for (int i = 0; i < count * each; i++) given[i] = rank + i;
  for (int call = 0; call < count; call++) {
    MPI_Iallreduce(given + call * each, sums + call * each, each, MPI_INT, MPI_SUM, MPI_COMM_WORLD,
                   &requests[call % at_once]);
    if ((call + 1) % at_once == 0) MPI_Waitall(at_once, requests, MPI_STATUSES_IGNORE);
  }
  for (int i = 0; i < count * each; i++) right &= sums[i] == ranks * (ranks - 1) / 2 + ranks * i;
  return right;
}

/* On two ranks, the messages of as many Allreduce by a tree: up to the first rank, and back down. */
static int exchanges(void) {
  for (int i = 0; i < count; i++) {
    if (rank == 0) MPI_Recv(&sums[i], 1, MPI_INT, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Isend(&given[i], 1, MPI_INT, !rank, 0, MPI_COMM_WORLD, &requests[i]);
  }
  for (int i = 0; i < count && rank == 1; i++) MPI_Recv(&sums[i], 1, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
  return 1;
}

/* The first two ranks of four move `count` bytes by a message or an Ibcast, or by neither; and so do the last two. */
static int share_a_link(const char* ways, double* start) {
  char* const data = calloc((size_t)count, 1);
  const char way = ways[rank / 2];
  MPI_Comm pair;
  MPI_Comm_split(MPI_COMM_WORLD, rank / 2, rank, &pair);
  smpi_execute_benched(1 - MPI_Wtime() + (rank < 2 ? 1e-5 : 0));
  *start = MPI_Wtime();
  if (way == 'c') MPI_Bcast(data, count, MPI_BYTE, 0, pair);
  if (way == 'm' && rank % 2 == 0) MPI_Send(data, count, MPI_BYTE, 1, 0, pair);
  if (way == 'm' && rank % 2 == 1) MPI_Recv(data, count, MPI_BYTE, 0, 0, pair, MPI_STATUS_IGNORE);
  MPI_Comm_free(&pair);
  free(data);
  return 1;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  count = atoi(argv[2]);
  double start = MPI_Wtime();
  int right = 0;
  if (strcmp(argv[1], "structs") == 0) right = reduces_structs();
  if (strcmp(argv[1], "at-once") == 0) right = sums_up(1, count);
  if (strcmp(argv[1], "in-turn") == 0) right = sums_up(1, 1);
  if (strcmp(argv[1], "large") == 0) right = sums_up(LARGE, 1);
  if (strcmp(argv[1], "messages") == 0) right = exchanges();
  if (strlen(argv[1]) == 2) right = share_a_link(argv[1], &start);
  const double seconds = MPI_Wtime() - start;
  smpi_execute_benched(10);
  MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  if (rank == 0) printf("%s %g %ld\n", right ? "right" : "wrong", seconds, usage.ru_maxrss);
  return MPI_Finalize();
}
