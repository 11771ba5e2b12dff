/* Makes every kind of call that is recorded, on 3 or 4 ranks. Each rank prints "did NAME CALLS BYTES" for each call. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
#define DO(name, bytes, ...) (note(#name, bytes), MPI_##name(__VA_ARGS__))
#define BOTH(name, immediate, bytes, ...) \
  (DO(name, bytes, __VA_ARGS__), DO(immediate, bytes, __VA_ARGS__, requests), DO(Wait, 0, requests, IGNORED))
#define IGNORED MPI_STATUS_IGNORE

static struct {
  const char *name;
  long calls, bytes;
} tally[200];
static int rank, size, next, previous, flag, out[100000], in[100000];
static MPI_Request requests[8];
static MPI_Status statuses[8];

static void note(const char *name, long bytes) {
  int i = 0;
  while (tally[i].name != NULL && strcmp(tally[i].name, name) != 0) i++;
  tally[i].name = name, tally[i].calls++, tally[i].bytes += bytes;
}

static void expect(int condition) {
  if (!condition) MPI_Abort(WORLD, 9);
}

static void modes(void) {
  static char attached[4096];
  MPI_Buffer_attach(attached, sizeof attached);
  /* The receives have room for more than comes. */
  for (int tag = 0; tag < 4; tag++) DO(Irecv, 40, in + 100 * tag, 100, MPI_INT, previous, tag, WORLD, requests + tag);
  DO(Barrier, 0, WORLD);
  DO(Send, 40, out, 10, MPI_INT, next, 0, WORLD);
  DO(Ssend, 40, out, 10, MPI_INT, next, 1, WORLD);
  DO(Bsend, 40, out, 10, MPI_INT, next, 2, WORLD);
  DO(Rsend, 40, out, 10, MPI_INT, next, 3, WORLD);
  DO(Waitall, 0, 4, requests, statuses);

  for (int tag = 0; tag < 4; tag++) DO(Irecv, 4, in + tag, 1, MPI_INT, MPI_ANY_SOURCE, tag, WORLD, requests + tag);
  DO(Barrier, 0, WORLD);
  DO(Isend, 4, out, 1, MPI_INT, next, 0, WORLD, requests + 4);
  DO(Issend, 4, out, 1, MPI_INT, next, 1, WORLD, requests + 5);
  DO(Ibsend, 4, out, 1, MPI_INT, next, 2, WORLD, requests + 6);
  DO(Irsend, 4, out, 1, MPI_INT, next, 3, WORLD, requests + 7);
  int index, done, indices[8];
  DO(Waitany, 0, 8, requests, &index, IGNORED);
  for (int left = 7; left > 0; left -= done) DO(Waitsome, 0, 8, requests, &done, indices, statuses);

  DO(Sendrecv, 400000, out, 100000, MPI_INT, next, 0, in, 100000, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, statuses);
  expect(statuses->MPI_SOURCE == previous && in[99999] == previous);
  DO(Sendrecv_replace, 12, in, 3, MPI_INT, next, 1, previous, 1, WORLD, IGNORED);
  DO(Send, 0, out, 10, MPI_INT, MPI_PROC_NULL, 0, WORLD);
  DO(Recv, 0, in, 10, MPI_INT, MPI_PROC_NULL, 0, WORLD, IGNORED);
}

static void persistent_and_derived(void) {
  MPI_Datatype strided;
  MPI_Type_vector(5, 2, 7, MPI_INT, &strided);
  DO(Type_commit, 0, &strided);
  DO(Recv_init, 0, in, 3, strided, previous, 5, WORLD, requests);
  DO(Ssend_init, 0, out, 3, strided, next, 5, WORLD, requests + 1);
  for (int round = 0; round < 3; round++) {
    if (round == 0) DO(Start, 120, requests), DO(Start, 120, requests + 1);
    else DO(Startall, 240, 2, requests);
    DO(Waitall, 0, 2, requests, statuses);
  }
  DO(Request_free, 0, requests), DO(Request_free, 0, requests + 1);
  MPI_Type_free(&strided);
}

static void polls(void) {
  int index, done, indices[2];
  MPI_Message message;
  for (int way = 0; way < 9; way++) {
    DO(Isend, 8, out, 2, MPI_INT, next, way, WORLD, requests + 1);
    if (way < 5) DO(Irecv, 8, in, 2, MPI_INT, previous, MPI_ANY_TAG, WORLD, requests);
    for (flag = 0; !flag;) {
      if (way == 0) DO(Test, 0, requests, &flag, IGNORED);
      if (way == 1) DO(Testall, 0, 2, requests, &flag, statuses);
      if (way == 2) DO(Testany, 0, 1, requests, &index, &flag, IGNORED);
      if (way == 3) DO(Testsome, 0, 1, requests, &done, indices, statuses), flag = done > 0;
      if (way == 4) DO(Request_get_status, 0, requests[0], &flag, statuses);
      if (way == 5) DO(Probe, 0, MPI_ANY_SOURCE, way, WORLD, IGNORED), flag = 1;
      if (way == 6) DO(Iprobe, 0, previous, MPI_ANY_TAG, WORLD, &flag, IGNORED);
      if (way == 7) DO(Mprobe, 0, MPI_ANY_SOURCE, way, WORLD, &message, IGNORED), flag = 1;
      if (way == 8) DO(Improbe, 0, previous, way, WORLD, &flag, &message, IGNORED);
    }
    if (way == 5 || way == 6) DO(Recv, 8, in, 9, MPI_INT, MPI_ANY_SOURCE, way, WORLD, IGNORED);
    if (way == 7) DO(Mrecv, 8, in, 2, MPI_INT, &message, IGNORED);
    if (way == 8) DO(Imrecv, 8, in, 2, MPI_INT, &message, requests);
    DO(Waitall, 0, 2, requests, statuses);
  }
  DO(Irecv, 0, in, 2, MPI_INT, MPI_ANY_SOURCE, 99, WORLD, requests);
  DO(Cancel, 0, requests);
  DO(Wait, 0, requests, IGNORED);
}

static void collectives(void) {
  int counts[4], own[4], places[4], offsets[4];
  MPI_Datatype types[4];
  for (int i = 0; i < size; i++) counts[i] = i + 1, own[i] = rank + 1, places[i] = 10 * i, offsets[i] = 40 * i, types[i] = MPI_INT;
  const int all = 2 * size * (size + 1), mine = 4 * (rank + 1);
  BOTH(Barrier, Ibarrier, 0, WORLD);
  BOTH(Bcast, Ibcast, 28, in, 7, MPI_INT, 1, WORLD);
  BOTH(Gather, Igather, 8, rank == 2 ? MPI_IN_PLACE : out, 2, MPI_INT, in, 2, MPI_INT, 2, WORLD);
  BOTH(Scatter, Iscatter, 8, out, 2, MPI_INT, in, 2, MPI_INT, 0, WORLD);
  BOTH(Allgather, Iallgather, 12, MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, in, 3, MPI_INT, WORLD);
  BOTH(Alltoall, Ialltoall, 20, out, 5, MPI_INT, in, 5, MPI_INT, WORLD);
  BOTH(Gatherv, Igatherv, rank == 1 ? all : mine, out, rank + 1, MPI_INT, in, counts, places, MPI_INT, 1, WORLD);
  BOTH(Scatterv, Iscatterv, rank == 1 ? all : mine, out, counts, places, MPI_INT, in, rank + 1, MPI_INT, 1, WORLD);
  BOTH(Allgatherv, Iallgatherv, all, out, rank + 1, MPI_INT, in, counts, places, MPI_INT, WORLD);
  BOTH(Alltoallv, Ialltoallv, all, out, counts, places, MPI_INT, in, own, places, MPI_INT, WORLD);
  BOTH(Alltoallw, Ialltoallw, all, out, counts, offsets, types, in, own, offsets, types, WORLD);
  BOTH(Reduce, Ireduce, 24, out, in, 6, MPI_INT, MPI_MAX, 2, WORLD);
  BOTH(Allreduce, Iallreduce, 40000, out, in, 10000, MPI_INT, MPI_SUM, WORLD);
  expect(in[9999] == size * (size - 1) / 2);
  BOTH(Scan, Iscan, 4, out, in, 1, MPI_INT, MPI_SUM, WORLD);
  BOTH(Exscan, Iexscan, 4, out, in, 1, MPI_INT, MPI_SUM, WORLD);
  BOTH(Reduce_scatter_block, Ireduce_scatter_block, 8, out, in, 2, MPI_INT, MPI_SUM, WORLD);
  BOTH(Reduce_scatter, Ireduce_scatter, all, out, in, counts, MPI_INT, MPI_SUM, WORLD);
}

static void communicators(void) {
  MPI_Comm made[10], across;
  MPI_Group world, some;
  const int chosen[] = {2, 0}, periodic = 1;
  MPI_Comm_group(WORLD, &world);
  MPI_Group_incl(world, 2, chosen, &some);
  DO(Comm_dup, 0, WORLD, made);
  DO(Comm_split, 0, WORLD, rank % 2, -rank, made + 1);
  DO(Comm_create, 0, WORLD, some, made + 2);
  made[3] = MPI_COMM_NULL;
  if (rank == 0 || rank == 2) DO(Comm_create_group, 0, WORLD, some, 0, made + 3);
  DO(Comm_split_type, 0, WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, made + 4);
  DO(Cart_create, 0, WORLD, 1, &size, &periodic, 0, made + 5);
  DO(Cart_sub, 0, made[5], &periodic, made + 6);
  DO(Comm_idup, 0, WORLD, made + 7, requests), DO(Wait, 0, requests, IGNORED);
  DO(Dist_graph_create_adjacent, 0, WORLD, 1, &previous, &periodic, 1, &next, &periodic, MPI_INFO_NULL, 0, made + 8);
  DO(Neighbor_allgather, 0, out, 1, MPI_INT, in, 1, MPI_INT, made[8]);
  /* Each half's leader is its highest rank. */
  DO(Intercomm_create, 0, made[1], 0, WORLD, (size - 1) % 2 == rank % 2 ? size - 2 : size - 1, 7, &across);
  if (rank >= size - 2) DO(Sendrecv, 4, out, 1, MPI_INT, 0, 0, in, 1, MPI_INT, 0, 0, across, IGNORED);
  DO(Barrier, 0, across);
  DO(Intercomm_merge, 0, across, rank % 2, made + 9);
  DO(Comm_free, 0, &across);
  for (int i = 0; i < 10; i++) {
    int place, ranks;
    if (made[i] == MPI_COMM_NULL) continue;
    MPI_Comm_rank(made[i], &place), MPI_Comm_size(made[i], &ranks);
    DO(Sendrecv, 4, out, 1, MPI_INT, (place + 1) % ranks, 0, in, 1, MPI_INT, (place + ranks - 1) % ranks, 0, made[i], IGNORED);
    DO(Bcast, 4, in, 1, MPI_INT, ranks - 1, made[i]);
    DO(Comm_free, 0, made + i);
  }
}

static void one_sided_and_files(const char *path) {
  MPI_Win window;
  MPI_File file;
  DO(Win_create, 0, in, 400, 4, MPI_INFO_NULL, WORLD, &window);
  DO(Win_fence, 0, 0, window);
  DO(Put, 0, out, 1, MPI_INT, next, 0, 1, MPI_INT, window);
  DO(Win_fence, 0, 0, window);
  expect(in[0] == previous);
  DO(Win_free, 0, &window);
  DO(File_open, 0, WORLD, path, MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &file);
  DO(File_write_at_all, 0, file, 4 * rank, out, 1, MPI_INT, IGNORED);
  DO(File_close, 0, &file);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank), MPI_Comm_size(WORLD, &size);
  next = (rank + 1) % size, previous = (rank + size - 1) % size;
  for (int i = 0; i < 100000; i++) out[i] = rank;
  modes(), persistent_and_derived(), polls(), collectives(), communicators(), one_sided_and_files(argv[1]);
  for (int i = 0; tally[i].name != NULL; i++) {
    printf("did %s %ld %ld\n", tally[i].name, tally[i].calls, tally[i].bytes);
    fflush(stdout);
  }
  return MPI_Finalize();
}
