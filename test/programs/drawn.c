/* Does the steps in its arguments, each "KIND A B BYTES". Every rank takes them in the same order, so none can deadlock. */
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define IS(name) (strcmp(kind, name) == 0)

static char out[1 << 21], in[1 << 24];

int main(int argc, char **argv) {
  MPI_Comm comm = MPI_COMM_WORLD;
  MPI_Request pending[200];
  int open = 0, a, b, bytes, rank, size, world_rank;
  char kind[20];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(comm, &world_rank);
  for (int step = 1; step < argc && sscanf(argv[step], "%19s %d %d %d", kind, &a, &b, &bytes) == 4; step++) {
    MPI_Comm_rank(comm, &rank), MPI_Comm_size(comm, &size);
    const int to = (rank + a) % size, from = (rank + size - a % size) % size, source = b % 2 ? MPI_ANY_SOURCE : from;
    char *const own = in + (step << 18);
    if (IS("Comm_split")) MPI_Comm_split(MPI_COMM_WORLD, world_rank % (1 + a % 3), b % 2 ? world_rank : -world_rank, &comm);
    if (IS("Sendrecv")) MPI_Sendrecv(out, bytes, MPI_BYTE, to, step, own, bytes + b, MPI_BYTE, source, step, comm, MPI_STATUS_IGNORE);
    if (IS("Isend")) MPI_Isend(out, bytes, MPI_BYTE, to, step, comm, &pending[open++]);
    if (IS("Isend") || IS("Ssend")) MPI_Irecv(own, bytes + b, MPI_BYTE, source, step, comm, &pending[open++]);
    if (IS("Ssend")) MPI_Ssend(out, bytes, MPI_BYTE, to, step, comm);
    if (IS("Issend")) {
      MPI_Issend(out, bytes, MPI_BYTE, to, step, comm, &pending[open++]);
      MPI_Probe(source, step, comm, MPI_STATUS_IGNORE);
      MPI_Recv(own, bytes, MPI_BYTE, source, step, comm, MPI_STATUS_IGNORE);
    }
    if (IS("Bcast")) MPI_Bcast(own, bytes, MPI_BYTE, a % size, comm);
    if (IS("Allreduce")) MPI_Allreduce(out, own, bytes, MPI_BYTE, MPI_BOR, comm);
    if (IS("Alltoall")) MPI_Alltoall(out, bytes, MPI_BYTE, in + (48 << 18), bytes, MPI_BYTE, comm);
    if (IS("Ireduce")) MPI_Ireduce(out, own, bytes, MPI_BYTE, MPI_BOR, a % size, comm, &pending[open++]);
    if (IS("Waitany")) MPI_Waitany(open, pending, &a, MPI_STATUS_IGNORE);
  }
  while (open > 0) MPI_Wait(&pending[--open], MPI_STATUS_IGNORE);
  return MPI_Finalize();
}
