/*
 * A bisection that shares nothing with the product. For each call that is named, it prints the smallest size at which
 * rank 0 waits for rank 1, which polls but posts its receive late. With "late BYTES", it is a program of MPI_Isend
 * instead.
 */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 1 << 22, DATA = 1, DONE, ANSWER };
static char *out, *in;
static int rank;

static void make(const char* call, int bytes) {
  MPI_Request request;
  if (strcmp(call, "bcast") == 0) {
    MPI_Bcast(out, bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
  } else if (strcmp(call, "gather") == 0) {
    MPI_Gather(out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, 1, MPI_COMM_WORLD);
  } else if (strcmp(call, "reduce") == 0) {
    MPI_Reduce(out, in, bytes, MPI_BYTE, MPI_BOR, 1, MPI_COMM_WORLD);
  } else if (rank == 1) {
    MPI_Recv(in, bytes, MPI_BYTE, 0, DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  } else if (strcmp(call, "send") == 0) {
    MPI_Send(out, bytes, MPI_BYTE, 1, DATA, MPI_COMM_WORLD);
  } else if (strcmp(call, "sendrecv") == 0) {
    MPI_Sendrecv(out, bytes, MPI_BYTE, 1, DATA, in, 0, MPI_BYTE, MPI_PROC_NULL, DATA, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
  } else if (strcmp(call, "isend") == 0) {
    MPI_Isend(out, bytes, MPI_BYTE, 1, DATA, MPI_COMM_WORLD, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  } else {
    MPI_Send_init(out, bytes, MPI_BYTE, 1, DATA, MPI_COMM_WORLD, &request);
    MPI_Start(&request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    MPI_Request_free(&request);
  }
}

static int returns(const char* call, int bytes, double hold) {
  int seen = 0;
  MPI_Barrier(MPI_COMM_WORLD);
  for (const double end = MPI_Wtime() + hold; rank == 1 && !seen && MPI_Wtime() < end;) {
    MPI_Iprobe(0, DONE, MPI_COMM_WORLD, &seen, MPI_STATUS_IGNORE);
  }
  make(call, bytes);
  if (rank == 0) MPI_Send(NULL, 0, MPI_BYTE, 1, DONE, MPI_COMM_WORLD);
  if (rank == 1) MPI_Recv(NULL, 0, MPI_BYTE, 0, DONE, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (rank == 1) MPI_Send(&seen, 1, MPI_INT, 0, ANSWER, MPI_COMM_WORLD);
  if (rank == 0) MPI_Recv(&seen, 1, MPI_INT, 1, ANSWER, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return seen;
}

static void compute(double seconds) {
  const double end = MPI_Wtime() + seconds;
  while (MPI_Wtime() < end) continue;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  out = calloc(MOST, 1);
  in = calloc(MOST, 2);
  for (int step = 0; step < 20 && strcmp(argv[1], "late") == 0; step++) {
    /* The two compute at once only if the send does not wait. */
    if (rank == 1) compute(0.01);
    make("isend", atoi(argv[2]));
    if (rank == 0) compute(0.01);
    MPI_Barrier(MPI_COMM_WORLD);
  }
  for (int call = 1; call < argc && strcmp(argv[1], "late") != 0; call++) {
    int low = 0, high = MOST;
    while (high - low > 1) {
      const int middle = (low + high) / 2;
      *(returns(argv[call], middle, 0.003) || returns(argv[call], middle, 0.04) ? &low : &high) = middle;
    }
    if (rank == 0) printf("%s %d\n", argv[call], high);
  }
  return MPI_Finalize();
}
