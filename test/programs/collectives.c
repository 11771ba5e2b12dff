/*
 * Usage: collectives whole|split|timed MOST-BYTES SIZE... Prints "NAME SIZE SECONDS" for each collective at each size.
 * For SimGrid without privatization, where the ranks share their globals. A call that moves more bytes is left out.
 */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double last_end;

static void keep(void *in, void *out, int *count, MPI_Datatype *type) { (void)in, (void)out, (void)count, (void)type; }

/* Every call starts on a whole second, on all the ranks. */
static void finish(const char *name, int size, double start, int rank, int error) {
  if (error != MPI_SUCCESS) MPI_Abort(MPI_COMM_WORLD, 1);
  last_end = MPI_Wtime();
  smpi_execute_benched(start + 0.9 - last_end);
  if (rank == 0) printf("%s %d %g\n", name, size, last_end - start);
  smpi_execute_benched(start + 1 - MPI_Wtime());
}

#define TIME(name, blocks, call)                     \
  if ((double)size * ranks * (blocks) <= most) {     \
    const double start = MPI_Wtime();                \
    finish(name, size, start, rank, call);           \
  }

int main(int argc, char **argv) {
  int rank, ranks;
  MPI_Op ordered;
  MPI_Comm comm;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  comm = MPI_COMM_WORLD;
  if (strcmp(argv[1], "split") == 0) MPI_Comm_split(MPI_COMM_WORLD, rank % 3 == 0, -rank, &comm);
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  MPI_Op_create(keep, 0, &ordered);
  const double most = atof(argv[2]);
  const size_t room = (size_t)atoi(argv[argc - 1]) * (size_t)ranks;
  char *const in = SMPI_SHARED_MALLOC(2 * room), *const out = in + room;
  int *const counts = malloc(3 * sizeof(int) * (size_t)ranks), *const own = counts + ranks, *const places = own + ranks;

  for (int word = 3; word < argc; word++) {
    const int size = atoi(argv[word]), root = word % ranks, count = size % 8 == 0 ? size / 8 : size;
    const MPI_Datatype type = size % 8 == 0 ? MPI_DOUBLE : MPI_SIGNED_CHAR;
    /* Blocks differ, and some are empty. Both ends of a pair agree on `own`. */
    for (int other = 0; other < ranks; other++) {
      counts[other] = (other + word) % 4 == 0 && strcmp(argv[1], "timed") != 0 ? count / 2 * (other % 2) : count;
      own[other] = (other + rank) % 3 == 0 ? count / 2 * (word % 2) : count;
      places[other] = other * count;
    }
    TIME("barrier", 1, MPI_Barrier(comm))
    TIME("bcast", 1, MPI_Bcast(in, count, type, root, comm))
    TIME("reduce", 1, MPI_Reduce(in, out, count, type, MPI_SUM, root, comm))
    TIME("allreduce", 1, MPI_Allreduce(in, out, count, type, MPI_SUM, comm))
    TIME("gather", 2, MPI_Gather(in, count, type, out, count, type, root, comm))
    TIME("scatter", 2, MPI_Scatter(in, count, type, out, count, type, root, comm))
    TIME("allgather", ranks, MPI_Allgather(in, count, type, out, count, type, comm))
    TIME("allgatherv", ranks, MPI_Allgatherv(in, counts[rank], type, out, counts, places, type, comm))
    TIME("alltoall", ranks, MPI_Alltoall(in, count, type, out, count, type, comm))
    TIME("alltoallv", ranks, MPI_Alltoallv(in, own, places, type, out, own, places, type, comm))
    TIME("reduce_scatter", ranks, MPI_Reduce_scatter(in, out, counts, type, MPI_SUM, comm))
    if (strcmp(argv[1], "timed") == 0) continue;
    TIME("other", ranks, MPI_Reduce_scatter_block(in, out, count, type, MPI_SUM, comm))
    TIME("other", ranks, MPI_Reduce_scatter_block(in, out, count, type, ordered, comm))
    TIME("other", 1, MPI_Reduce(in, out, count, type, ordered, root, comm))
    TIME("other", 1, MPI_Allreduce(MPI_IN_PLACE, out, count, type, ordered, comm))
    TIME("other", 1, MPI_Scan(in, out, count, type, MPI_SUM, comm))
    TIME("other", 2, MPI_Gatherv(in, counts[rank], type, out, counts, places, type, root, comm))
    TIME("other", 2, MPI_Scatterv(in, counts, places, type, out, counts[rank], type, root, comm))
  }
  if (rank == 0) puts("done");
  return MPI_Finalize();
}
