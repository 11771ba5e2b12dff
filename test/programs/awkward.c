/* Usage: awkward ends|strided|partitioned|spawn|children, on two ranks. All of it is legal, and hard to replay. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define IS(name) (strcmp(argv[1], name) == 0)
#define WORLD MPI_COMM_WORLD

enum { BYTES = 1 << 20 };
static char out[2 * BYTES], in[2 * BYTES];

/* Three messages from rank 0 whose requests end in odd ways, and a receive that gets none. */
static void odd_ends(int rank) {
  MPI_Request request;
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  if (rank == 0) {
    MPI_Isend(out, BYTES, MPI_BYTE, 1, 0, WORLD, &request);
    MPI_Request_free(&request);
    MPI_Ssend(out, BYTES, MPI_BYTE, 1, 1, WORLD);
    MPI_Barrier(WORLD);
    MPI_Send(out, BYTES, MPI_BYTE, 1, 2, WORLD);
  } else {
    MPI_Irecv(in, BYTES, MPI_BYTE, 0, 2, WORLD, &request);
    MPI_Cancel(&request);
    MPI_Request_free(&request);
    MPI_Recv(in, BYTES, MPI_BYTE, 0, 0, WORLD, MPI_STATUS_IGNORE);
    MPI_Irecv(in, BYTES, MPI_BYTE, 0, 1, WORLD, &request);
    MPI_Barrier(WORLD);
    MPI_Cancel(&request);
    MPI_Request_free(&request);
    MPI_Recv(in + BYTES, 10, MPI_BYTE, 0, 2, WORLD, MPI_STATUS_IGNORE);
  }
}

static void strided(int rank) {
  MPI_Datatype column;
  MPI_Type_vector(BYTES / 8, 1, 2, MPI_DOUBLE, &column);
  MPI_Type_commit(&column);
  for (int i = 0; i < 20; i++) MPI_Sendrecv(out, 1, column, !rank, 0, in, 1, column, !rank, 0, WORLD, MPI_STATUS_IGNORE);
}

#if MPI_VERSION >= 4
static void partitioned(int rank) {
  MPI_Request request;
  if (rank == 0) MPI_Psend_init(out, 4, BYTES / 4, MPI_BYTE, 1, 0, WORLD, MPI_INFO_NULL, &request);
  else MPI_Precv_init(in, 4, BYTES / 4, MPI_BYTE, 0, 0, WORLD, MPI_INFO_NULL, &request);
  for (int i = 0; i < 200; i++) {
    MPI_Start(&request);
    if (rank == 0) MPI_Pready_range(0, 3, request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  MPI_Request_free(&request);
}
#endif

int main(int argc, char **argv) {
  int rank, failed = 0;
  MPI_Comm others;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (IS("ends")) odd_ends(rank);
  if (IS("strided")) strided(rank);
#if MPI_VERSION >= 4
  if (IS("partitioned")) partitioned(rank);
#endif
  if (IS("children") && rank == 0) failed = system("env | grep -i -e ^LD_ -e ^ASAN -e ^SMPITUNE_[RLA] | sort");
  if (IS("spawn")) {
    MPI_Comm_get_parent(&others);
    if (others == MPI_COMM_NULL) MPI_Comm_spawn(argv[0], argv + 1, 2, MPI_INFO_NULL, 0, WORLD, &others, MPI_ERRCODES_IGNORE);
    MPI_Barrier(others);
    MPI_Comm_disconnect(&others);
  }
  MPI_Barrier(WORLD);
  MPI_Finalize();
  return failed;
}
