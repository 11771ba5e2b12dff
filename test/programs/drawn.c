/* Does the steps in its arguments, each "KIND A B BYTES". Every rank takes them in the same order, so none can deadlock. */
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define IS(name) (strcmp(kind, name) == 0)

static char out[1 << 21], in[1 << 24];

/* The step "Form" chooses how the three below are written. They must replay alike in each form. */
static enum { PLAIN, IMMEDIATE, FREED_REQUESTS, PERSISTENT, FREED_COMMS, PARTS } form;

#if MPI_VERSION >= 4
#define STARTED(name, ...) (MPI_##name##_init(__VA_ARGS__, MPI_INFO_NULL, &request), MPI_Start(&request))
#else
#define STARTED(name, ...) MPI_##name(__VA_ARGS__)
#endif
#define IN_FORM(number, name, immediate, ...)                    \
  case number:                                                   \
    if (form == IMMEDIATE) MPI_##immediate(__VA_ARGS__, &request); \
    else if (form == PERSISTENT) STARTED(name, __VA_ARGS__);     \
    else MPI_##name(__VA_ARGS__);                                \
    break

static void collective(int which, int root, int bytes, MPI_Comm comm) {
  MPI_Request request = MPI_REQUEST_NULL;
  switch (which) {
    IN_FORM(0, Barrier, Ibarrier, comm);
    IN_FORM(1, Bcast, Ibcast, in, bytes, MPI_BYTE, root, comm);
    IN_FORM(2, Reduce, Ireduce, out, in, bytes, MPI_BYTE, MPI_BOR, root, comm);
    IN_FORM(3, Allreduce, Iallreduce, out, in, bytes, MPI_BYTE, MPI_BOR, comm);
    IN_FORM(4, Gather, Igather, out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, root, comm);
    IN_FORM(5, Scatter, Iscatter, out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, root, comm);
    IN_FORM(6, Allgather, Iallgather, out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, comm);
    IN_FORM(7, Alltoall, Ialltoall, out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, comm);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (request != MPI_REQUEST_NULL) MPI_Request_free(&request);
}

/* The acknowledgement shows that the send is done, whether it is waited for or not. */
static void shift(int to, int from, int bytes, MPI_Comm comm) {
  const int is_persistent = form == PERSISTENT || form == FREED_COMMS;
  MPI_Request both[2];
  MPI_Comm own;
  MPI_Comm_dup(comm, &own);
  (is_persistent ? MPI_Recv_init : MPI_Irecv)(in, bytes, MPI_BYTE, from, 0, own, &both[0]);
  (is_persistent ? MPI_Send_init : MPI_Isend)(out, bytes, MPI_BYTE, to, 0, own, &both[1]);
  if (form == FREED_COMMS) MPI_Comm_free(&own);
  if (is_persistent) MPI_Startall(2, both);
  if (form == FREED_REQUESTS) MPI_Request_free(&both[1]);
  MPI_Wait(&both[0], MPI_STATUS_IGNORE);
  MPI_Sendrecv(NULL, 0, MPI_BYTE, from, 0, NULL, 0, MPI_BYTE, to, 0, comm, MPI_STATUS_IGNORE);
  MPI_Wait(&both[1], MPI_STATUS_IGNORE);
  if (is_persistent) MPI_Request_free(&both[0]), MPI_Request_free(&both[1]);
}

/* From rank 0 to rank 1. Every mebibyte lies in the same place, so that it takes no memory. */
static void large(int rank, int mebibytes, int parts) {
  MPI_Datatype block, folded;
  MPI_Type_contiguous(1 << 20, MPI_BYTE, &block);
  MPI_Type_create_resized(block, 0, 1, &folded);
  MPI_Type_commit(&folded);
  for (int part = 0; part < parts; part++) {
    if (rank == 0) MPI_Send(out, mebibytes / parts, folded, 1, 0, MPI_COMM_WORLD);
    if (rank == 1) MPI_Recv(in, mebibytes / parts, folded, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
}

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
    if (IS("Form")) form = a;
    if (IS("Collective")) collective(a, b % size, bytes, comm);
    if (IS("Shift")) shift(to, from, bytes, comm);
    if (IS("Large")) large(world_rank, a, form == PARTS ? b : 1);
    if (IS("Waitany")) MPI_Waitany(open, pending, &a, MPI_STATUS_IGNORE);
  }
  while (open > 0) MPI_Wait(&pending[--open], MPI_STATUS_IGNORE);
  return MPI_Finalize();
}
